heatlightning_program(benchmarks ../examples/support/main.cpp curves.cpp factorisation.cpp growth.cpp peak.cpp
  profiles.cpp queries.cpp rivals.cpp stages.cpp survey.cpp tails.cpp tissue.cpp)
# The yardstick gets every chance: Eigen's QR is faster at -O3.
target_compile_options(benchmarks PRIVATE $<$<CONFIG:Release>:-O3>)

find_package(LAPACK QUIET)
if(LAPACK_FOUND)
  target_link_libraries(benchmarks PRIVATE LAPACK::LAPACK)
  target_compile_definitions(benchmarks PRIVATE WITH_LAPACK)
endif()
