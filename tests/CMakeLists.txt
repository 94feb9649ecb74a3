pkg_check_modules(CMOCKA REQUIRED IMPORTED_TARGET GLOBAL cmocka)

# tests/unit/LAYER/NAME.c is a cmocka program that links the layer of that name.
file(GLOB unit_tests CONFIGURE_DEPENDS RELATIVE "${CMAKE_CURRENT_SOURCE_DIR}/unit" unit/*/*.c)
foreach(source IN LISTS unit_tests)
  get_filename_component(layer "${source}" DIRECTORY)
  get_filename_component(name "${source}" NAME_WE)
  if(TARGET pb_${layer})
    add_executable(unit_${layer}_${name} "unit/${source}")
    target_include_directories(unit_${layer}_${name} PRIVATE unit)
    target_link_libraries(unit_${layer}_${name} PRIVATE pb_${layer} PkgConfig::CMOCKA)
    add_test(NAME unit.${layer}.${name} COMMAND unit_${layer}_${name})
    set_tests_properties(unit.${layer}.${name} PROPERTIES LABELS unit)
  endif()
endforeach()
target_compile_definitions(unit_job_schema PRIVATE POREBOUND_SOURCE_DIR="${PROJECT_SOURCE_DIR}")

add_subdirectory(fuzz)
