porebound_layer(pool USES base client hash launch)
porebound_program(porebound-pool pool/main.c libexec/porebound USES pool)
add_subdirectory(solver)
