# The contract and the examples, as share/porebound holds them in the build tree and once installed.
file(GLOB_RECURSE contract_files CONFIGURE_DEPENDS RELATIVE "${CMAKE_CURRENT_SOURCE_DIR}"
     schemas/* examples/*)
foreach(file IN LISTS contract_files ITEMS openapi.json)
  configure_file("${file}" "${PROJECT_BINARY_DIR}/share/porebound/${file}" COPYONLY)
endforeach()
install(DIRECTORY schemas examples DESTINATION share/porebound USE_SOURCE_PERMISSIONS)
install(FILES openapi.json DESTINATION share/porebound)

# Under the prefix /usr, this is where Debian's Python looks.
install(DIRECTORY python/porebound DESTINATION lib/python3/dist-packages
        PATTERN __pycache__ EXCLUDE)

add_subdirectory(cli)
