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
# Lists a reservoir grid's connections, for comparisons with other simulators.
add_executable(list_connections models/list_connections.c)
target_link_libraries(list_connections PRIVATE pb_model)

# Counts each rank's messages, for tests/bench/many_ranks.py.
add_library(count_messages MODULE bench/count_messages.c)
target_link_libraries(count_messages PRIVATE petsc)

target_compile_definitions(unit_job_schema PRIVATE POREBOUND_SOURCE_DIR="${PROJECT_SOURCE_DIR}")

# These run on several ranks too (unit/ranks.h). Five is past the direct solver's limit.
file(READ "${PROJECT_BINARY_DIR}/share/porebound/mpi.json" mpi_record)
string(JSON mpi_name GET "${mpi_record}" name)
if(mpi_name STREQUAL "openmpi")
  set(on_this_host --oversubscribe --allow-run-as-root --bind-to none)
else()
  set(on_this_host -launcher fork -hosts 127.0.0.1)
endif()
foreach(program parallel_halo linear_spd_solver)
  foreach(ranks 2 5)
    add_test(NAME unit.${program}.on_${ranks}_ranks
             COMMAND "${MPIEXEC_EXECUTABLE}" ${on_this_host} -n ${ranks}
                     $<TARGET_FILE:unit_${program}> ${ranks})
    set_tests_properties(unit.${program}.on_${ranks}_ranks PROPERTIES LABELS unit TIMEOUT 600)
    list(APPEND mpi_tests unit.${program}.on_${ranks}_ranks)
  endforeach()
endforeach()
# MPI keeps memory to the end, which LeakSanitizer would report.
set_tests_properties(${mpi_tests} unit.linear.spd_solver PROPERTIES ENVIRONMENT
  "UCX_TLS=self,sm;OMPI_MCA_btl=self,vader;OPENBLAS_NUM_THREADS=1;LSAN_OPTIONS=detect_leaks=0")

add_subdirectory(fuzz)
