# Bundles the dashboard into share/porebound/web, where the server finds it.
option(POREBOUND_WEB "Build the dashboard, which needs Node.js 18 or later" ON)
if(NOT POREBOUND_WEB)
  return()
endif()

find_program(NODE_PROGRAM NAMES node nodejs)
find_program(NPM_PROGRAM npm)
if(NOT NODE_PROGRAM OR NOT NPM_PROGRAM)
  message(FATAL_ERROR "The dashboard needs Node.js and npm. Install them, or configure with "
                      "-DPOREBOUND_WEB=OFF to build without it.")
endif()

set(web "${CMAKE_CURRENT_SOURCE_DIR}")
set(bundle "${PROJECT_BINARY_DIR}/share/porebound/web")
file(GLOB_RECURSE sources CONFIGURE_DEPENDS "${web}/src/*" "${PROJECT_SOURCE_DIR}/docs/*")

add_custom_command(
  OUTPUT "${bundle}/index.html"
  COMMAND "${CMAKE_COMMAND}" "-DNPM=${NPM_PROGRAM}" -P packages.cmake
  COMMAND "${NODE_PROGRAM}" build.js "${bundle}"
  DEPENDS ${sources} build.js manual.js packages.cmake package-lock.json tsconfig.json
  WORKING_DIRECTORY "${web}"
  COMMENT "Bundling the dashboard"
  VERBATIM)
add_custom_target(dashboard ALL DEPENDS "${bundle}/index.html")
install(DIRECTORY "${bundle}" DESTINATION share/porebound)
