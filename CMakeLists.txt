cmake_minimum_required(VERSION 3.20)
project(Porebound VERSION 1.0.0 LANGUAGES C
        DESCRIPTION "Single-phase flow through porous rock, with pressures that stay within their bounds")

if(NOT CMAKE_BUILD_TYPE)
  set(CMAKE_BUILD_TYPE Release CACHE STRING "Build type" FORCE)
endif()

include(deploy/cmake/Compiler.cmake)
include(deploy/cmake/Features.cmake)
include(deploy/cmake/Layers.cmake)
include(CTest)
find_package(PkgConfig REQUIRED)

add_subdirectory(common)
add_subdirectory(server)
add_subdirectory(worker)
add_subdirectory(api)
add_subdirectory(web)
add_subdirectory(deploy)
if(BUILD_TESTING)
  add_subdirectory(tests)
endif()
