porebound_layer(console USES base formats job study)

porebound_layer(local USES console launch precheck LINKS pthread)
porebound_program(porebound local/main.c bin USES local)

porebound_layer(remote USES console client formats hash launch)
porebound_program(porebound-client remote/main.c libexec/porebound USES remote)
