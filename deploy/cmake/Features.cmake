# Finds out what the compiler and the C library offer beyond the minimum in docs/install.md. Each
# feature that is found is defined as POREBOUND_HAVE_NAME, and the code has a fallback without it.
option(POREBOUND_FALLBACKS "Use no optional feature, to test the fallbacks" OFF)

include(CheckCSourceCompiles)

function(porebound_feature name source)
  if(POREBOUND_FALLBACKS)
    return()
  endif()
  set(CMAKE_REQUIRED_DEFINITIONS -D_GNU_SOURCE)
  set(CMAKE_REQUIRED_FLAGS -Werror)
  check_c_source_compiles("${source}" POREBOUND_HAVE_${name})
  if(POREBOUND_HAVE_${name})
    add_compile_definitions(POREBOUND_HAVE_${name}=1)
  endif()
endfunction()

# glibc 2.34.
porebound_feature(CLOSEFROM "#include <unistd.h>
                             int main(void) { closefrom(3); return 0; }")

# GCC 12, on x86-64. Only GCC's clones are tested. The function that picks a clone would run before
# the sanitizers have started.
if(CMAKE_C_COMPILER_ID STREQUAL "GNU" AND NOT POREBOUND_SANITIZE)
  porebound_feature(TARGET_CLONES "__attribute__((target_clones(\"arch=x86-64-v3\", \"default\")))
                                   int twice(int n) { return 2 * n; }
                                   int main(void) { return twice(0); }")
endif()

# Before glibc 2.34, threads are in a library of their own.
find_package(Threads REQUIRED)
link_libraries(Threads::Threads)
