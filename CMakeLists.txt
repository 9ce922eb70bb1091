cmake_minimum_required(VERSION 3.21...3.31)

file(STRINGS include/heatlightning/version.hpp version REGEX "^#define HEATLIGHTNING_VERSION_")
list(TRANSFORM version REPLACE ".* " "")
list(JOIN version "." version)
project(heatlightning VERSION ${version} DESCRIPTION "The heat equation around polygons, with no mesh" LANGUAGES CXX)

include(GNUInstallDirs)
include(cmake/dependencies.cmake)
heatlightning_find_dependencies(find_package REQUIRED)

add_library(heatlightning INTERFACE)
add_library(heatlightning::heatlightning ALIAS heatlightning)
target_include_directories(heatlightning INTERFACE $<BUILD_INTERFACE:${PROJECT_SOURCE_DIR}/include>
                                                   $<INSTALL_INTERFACE:${CMAKE_INSTALL_INCLUDEDIR}>)
target_compile_features(heatlightning INTERFACE cxx_std_20)
target_link_libraries(heatlightning INTERFACE Eigen3::Eigen Boost::headers Threads::Threads)

option(HEATLIGHTNING_INSTALL "Add the install and package rules" ${PROJECT_IS_TOP_LEVEL})
if(HEATLIGHTNING_INSTALL)
  include(cmake/install.cmake)
endif()

if(PROJECT_IS_TOP_LEVEL)
  option(HEATLIGHTNING_PROGRAMS "Build the tests, examples and benchmarks" ON)
  if(HEATLIGHTNING_PROGRAMS)
    include(cmake/programs.cmake)
    enable_testing()
    add_subdirectory(examples)
    add_subdirectory(tests)
    add_subdirectory(benchmarks)
  endif()
endif()
