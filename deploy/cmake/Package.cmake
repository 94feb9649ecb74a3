# The Debian package: `cpack --config build/CPackConfig.cmake -B build`.
set(CPACK_GENERATOR DEB)
set(CPACK_PACKAGE_NAME porebound)
set(CPACK_PACKAGE_CONTACT "The Porebound contributors <root@localhost>" CACHE STRING
    "The package's maintainer")
set(CPACK_PACKAGE_DESCRIPTION_SUMMARY "simulator of single-phase flow through porous rock")
set(CPACK_DEBIAN_PACKAGE_DESCRIPTION
    "Porebound solves Darcy flow with a viscosity that depends on pressure, and
keeps the pressure within its physical bounds. It has a command line, and a
service with a REST API, worker pools, Slurm and a dashboard.")
set(CPACK_DEBIAN_PACKAGE_SECTION science)
set(CPACK_DEBIAN_FILE_NAME DEB-DEFAULT)
set(CPACK_STRIP_FILES ON)
# Installing through DESTDIR lets the units see the final prefix.
set(CPACK_SET_DESTDIR ON)
set(CPACK_INSTALL_PREFIX /usr)
set(CPACK_INSTALL_DEFAULT_DIRECTORY_PERMISSIONS OWNER_READ OWNER_WRITE OWNER_EXECUTE GROUP_READ
    GROUP_EXECUTE WORLD_READ WORLD_EXECUTE)

# Libraries are found from the programs. Listed here are the programs that they start, a
# BLAS that is fast, where any would satisfy the linker, and what the Python package imports.
set(CPACK_DEBIAN_PACKAGE_SHLIBDEPS ON)
file(READ "${PROJECT_BINARY_DIR}/share/porebound/mpi.json" mpi)
string(JSON mpi_name GET "${mpi}" name)
string(REPLACE openmpi openmpi-bin launcher_package "${mpi_name}")
set(CPACK_DEBIAN_PACKAGE_DEPENDS
    "${launcher_package}, gmsh, libopenblas0-serial, passwd, python3, python3-numpy, python3-requests")
set(CPACK_DEBIAN_PACKAGE_SUGGESTS "slurm-client, paraview, bash-completion, python3-matplotlib")
set(CPACK_DEBIAN_PACKAGE_CONTROL_EXTRA "${CMAKE_CURRENT_SOURCE_DIR}/debian/postinst"
    "${CMAKE_CURRENT_SOURCE_DIR}/debian/prerm")
set(CPACK_DEBIAN_PACKAGE_CONTROL_STRICT_PERMISSION ON)
install(FILES ../LICENSE DESTINATION share/doc/porebound RENAME copyright)
include(CPack)
