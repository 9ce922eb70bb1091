# How the project's own tests, examples and benchmarks are built. None of it reaches a consumer.
if(NOT CMAKE_BUILD_TYPE AND NOT CMAKE_CONFIGURATION_TYPES)
  set(CMAKE_BUILD_TYPE Release CACHE STRING "Build type" FORCE)
endif()
set(CMAKE_CXX_EXTENSIONS OFF)
set(CMAKE_EXPORT_COMPILE_COMMANDS ON)
set(CMAKE_RUNTIME_OUTPUT_DIRECTORY ${PROJECT_BINARY_DIR}/bin)

option(HEATLIGHTNING_NATIVE "Tune the project's own programs to this processor" ON)
include(CheckCXXCompilerFlag)
check_cxx_compiler_flag(-march=native has_march_native)

set(MPI_CXX_SKIP_MPICXX ON)
find_package(MPI QUIET COMPONENTS CXX)

# Each program is one translation unit, so that it compiles the solver once.
function(heatlightning_program name)
  add_executable(${name} ${ARGN})
  target_link_libraries(${name} PRIVATE heatlightning::heatlightning)
  target_include_directories(${name} PRIVATE ${PROJECT_SOURCE_DIR})
  target_compile_options(${name} PRIVATE -Wall -Wextra -Wpedantic -Wshadow -Wconversion $<$<CONFIG:Release>:-O2>)
  if(HEATLIGHTNING_NATIVE AND has_march_native)
    target_compile_options(${name} PRIVATE -march=native)
  endif()
  if(ARGC GREATER 2)
    set_target_properties(${name} PROPERTIES UNITY_BUILD ON UNITY_BUILD_BATCH_SIZE 0)
  endif()
endfunction()
