heatlightning_program(benchmarks ../examples/support/main.cpp calls.cpp curves.cpp engines.cpp factorisation.cpp fitting.cpp growth.cpp
  peak.cpp porous.cpp probes.cpp profiles.cpp queries.cpp rivals.cpp sparse.cpp stages.cpp survey.cpp tails.cpp tissue.cpp)
target_link_libraries(benchmarks PRIVATE heatlightning::io)
# The yardstick gets every chance: Eigen's QR is faster at -O3.
target_compile_options(benchmarks PRIVATE $<$<CONFIG:Release>:-O3>)

find_package(LAPACK QUIET)
if(LAPACK_FOUND)
  target_link_libraries(benchmarks PRIVATE LAPACK::LAPACK)
  target_compile_definitions(benchmarks PRIVATE WITH_LAPACK)
endif()

find_path(HEATLIGHTNING_CHOLMOD_INCLUDE cholmod.h PATH_SUFFIXES suitesparse)
find_library(HEATLIGHTNING_CHOLMOD_LIBRARY cholmod)
if(HEATLIGHTNING_CHOLMOD_INCLUDE AND HEATLIGHTNING_CHOLMOD_LIBRARY)
  target_include_directories(benchmarks SYSTEM PRIVATE ${HEATLIGHTNING_CHOLMOD_INCLUDE})
  target_link_libraries(benchmarks PRIVATE ${HEATLIGHTNING_CHOLMOD_LIBRARY})
  target_compile_definitions(benchmarks PRIVATE WITH_CHOLMOD)
endif()
