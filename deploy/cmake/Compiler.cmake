# The language, the warnings and the sanitizers, for every target.
option(POREBOUND_WERROR "Treat compiler warnings as errors" OFF)
option(POREBOUND_SANITIZE "Build with AddressSanitizer and UndefinedBehaviorSanitizer" OFF)

set(CMAKE_C_STANDARD 11)
set(CMAKE_C_STANDARD_REQUIRED ON)
set(CMAKE_C_EXTENSIONS OFF)
set(CMAKE_EXPORT_COMPILE_COMMANDS ON)
set(CMAKE_C_FLAGS_RELEASE "-O2") # Without NDEBUG: assertions stay in.

add_compile_definitions(_GNU_SOURCE POREBOUND_VERSION="${PROJECT_VERSION}")
add_compile_options(-Wall -Wextra -Wshadow -Wvla -Wstrict-prototypes -Wformat-security
                    -Wno-missing-field-initializers -fno-math-errno
                    $<$<C_COMPILER_ID:GNU>:-Wno-format-truncation>)
# GCC 11 checks an array's size against the wrong argument in a function that returns a struct.
if(CMAKE_C_COMPILER_ID STREQUAL "GNU" AND CMAKE_C_COMPILER_VERSION VERSION_LESS 12)
  add_compile_options(-Wno-stringop-overflow -Wno-stringop-overread)
endif()
add_link_options(LINKER:--as-needed)
if(POREBOUND_WERROR)
  add_compile_options(-Werror)
endif()
if(POREBOUND_SANITIZE)
  add_compile_options(-O1 -g -fsanitize=address,undefined -fno-sanitize-recover=all
                      -fno-omit-frame-pointer)
  add_link_options(-fsanitize=address,undefined)
endif()
