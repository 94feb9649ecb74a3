# Finds PETSc, HYPRE and the MPI that PETSc was built with, as the target `petsc`, and records
# that MPI's launcher in share/porebound/mpi.json.
set(POREBOUND_PETSC auto CACHE STRING
    "mpich: the stack of deploy/mpich-stack; system: PETSC_DIR or pkg-config; auto: the first found")

set(petsc_prefix "")
if(POREBOUND_PETSC STREQUAL "mpich" OR (POREBOUND_PETSC STREQUAL "auto" AND NOT DEFINED ENV{PETSC_DIR}))
  execute_process(COMMAND "${PROJECT_SOURCE_DIR}/deploy/mpich-stack" --prefix RESULT_VARIABLE missing
                  OUTPUT_VARIABLE stack OUTPUT_STRIP_TRAILING_WHITESPACE)
  if(NOT missing)
    set(petsc_prefix "${stack}")
  elseif(POREBOUND_PETSC STREQUAL "mpich")
    message(FATAL_ERROR "The MPICH stack is not built yet. Run deploy/setup --mpich.")
  endif()
endif()
if(NOT petsc_prefix AND DEFINED ENV{PETSC_DIR})
  set(petsc_prefix "$ENV{PETSC_DIR}/$ENV{PETSC_ARCH};$ENV{PETSC_DIR}")
endif()
list(PREPEND CMAKE_PREFIX_PATH ${petsc_prefix})
pkg_search_module(PETSC REQUIRED PETSc>=3.18 petsc>=3.18)
set(petsc_package "${PETSC_MODULE_NAME}")

# PETSc's own record of how it was configured names its MPI and its HYPRE.
find_file(PETSC_CONF petscconf.h PATHS ${PETSC_INCLUDE_DIRS} REQUIRED NO_DEFAULT_PATH)
file(STRINGS "${PETSC_CONF}" has_hypre REGEX "define PETSC_HAVE_HYPRE ")
if(NOT has_hypre)
  message(FATAL_ERROR "${PETSC_CONF} has no HYPRE. Use a PETSc with it, or deploy/setup --mpich.")
endif()
include("${CMAKE_CURRENT_LIST_DIR}/PetscMpi.cmake")
petsc_mpi_name("${PETSC_CONF}" mpi_name)
if(mpi_name STREQUAL "openmpi")
  set(srun_mpi pmix)
else()
  set(srun_mpi pmi2)
endif()
find_file(PETSC_VARIABLES petscvariables PATHS "${PETSC_LIBDIR}/petsc/conf" NO_DEFAULT_PATH)
if(PETSC_VARIABLES)
  file(STRINGS "${PETSC_VARIABLES}" hypre_flags REGEX "^HYPRE_INCLUDE")
  string(REGEX MATCHALL "/[^ ]+" hypre_folders "${hypre_flags}")
endif()
find_path(HYPRE_INCLUDE_DIR HYPRE_config.h HINTS ${hypre_folders} ${PETSC_INCLUDE_DIRS}
          PATH_SUFFIXES hypre REQUIRED)

# On Debian a plain mpicc or mpiexec may belong to the other MPI, so the suffixed name comes first.
pkg_get_variable(petsc_compiler ${petsc_package} ccompiler)
get_filename_component(compiler_folder "${petsc_compiler}" DIRECTORY)
find_program(MPI_C_COMPILER NAMES mpicc.${mpi_name} mpicc NAMES_PER_DIR HINTS ${compiler_folder} REQUIRED)
get_filename_component(mpi_folder "${MPI_C_COMPILER}" DIRECTORY)
find_program(MPIEXEC_EXECUTABLE NAMES mpiexec.${mpi_name} mpiexec NAMES_PER_DIR HINTS "${mpi_folder}" REQUIRED)
find_package(MPI REQUIRED COMPONENTS C)

add_library(petsc INTERFACE)
target_include_directories(petsc SYSTEM INTERFACE ${PETSC_INCLUDE_DIRS} "${HYPRE_INCLUDE_DIR}")
if(PETSC_LINK_LIBRARIES MATCHES "libpetsc[^;]*\\.a")
  target_link_libraries(petsc INTERFACE ${PETSC_STATIC_LDFLAGS})
  target_link_options(petsc INTERFACE LINKER:--gc-sections)
else()
  target_link_libraries(petsc INTERFACE ${PETSC_LINK_LIBRARIES})
  # Without its folder on record, a site's PETSc would lose to a system library of the same name.
  set(CMAKE_INSTALL_RPATH_USE_LINK_PATH ON)
endif()
target_link_libraries(petsc INTERFACE MPI::MPI_C)

set(mpi_record "${PROJECT_BINARY_DIR}/share/porebound/mpi.json")
file(WRITE "${mpi_record}"
     "{\"name\": \"${mpi_name}\", \"launcher\": \"${MPIEXEC_EXECUTABLE}\", \"srun_mpi\": \"${srun_mpi}\"}\n")
install(FILES "${mpi_record}" DESTINATION share/porebound)
