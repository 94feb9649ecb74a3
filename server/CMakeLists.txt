option(POREBOUND_SERVER "Build the server" ON)
if(NOT POREBOUND_SERVER)
  return()
endif()

pkg_check_modules(SQLITE REQUIRED IMPORTED_TARGET GLOBAL sqlite3>=3.35)
pkg_check_modules(MICROHTTPD REQUIRED IMPORTED_TARGET GLOBAL libmicrohttpd>=0.9.71)

porebound_layer(store USES base LINKS PkgConfig::SQLITE pthread EXPORTS PkgConfig::SODIUM)
porebound_layer(slurm USES base)
porebound_layer(queue USES store slurm hash job study formats precheck preview)
porebound_layer(http USES queue LINKS PkgConfig::MICROHTTPD)
porebound_layer(commands USES http)
porebound_program(porebound-server commands/main.c libexec/porebound USES commands)
