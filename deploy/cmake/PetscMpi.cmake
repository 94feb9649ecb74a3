# petsc_mpi_name(PETSCCONF_H VARIABLE) sets VARIABLE to "openmpi" or "mpich", which stands for its
# derivatives too. PETSc marks Open MPI with PETSC_HAVE_OMPI_MAJOR_VERSION before version 3.22, and
# with PETSC_HAVE_OPENMPI since.
function(petsc_mpi_name header variable)
  file(STRINGS "${header}" marks REGEX "define PETSC_HAVE_(OMPI_MAJOR_VERSION|OPENMPI) ")
  if(marks)
    set(${variable} openmpi PARENT_SCOPE)
  else()
    set(${variable} mpich PARENT_SCOPE)
  endif()
endfunction()
