pkg_check_modules(SODIUM REQUIRED IMPORTED_TARGET GLOBAL libsodium)
porebound_layer(pool USES base client launch LINKS PkgConfig::SODIUM)
porebound_program(porebound-pool pool/main.c libexec/porebound USES pool)
add_subdirectory(solver)
