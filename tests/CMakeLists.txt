find_package(Catch2 QUIET)
if(NOT Catch2_FOUND)
  message(WARNING "Catch2 (2.13 or 3) was not found, so there are no tests")
  return()
endif()

if(TARGET Catch2::Catch2WithMain AND Catch2_VERSION VERSION_GREATER_EQUAL 3)
  add_library(catch_main ALIAS Catch2::Catch2WithMain)
else()
  add_library(catch_main STATIC support/catch_main.cpp)
  target_compile_options(catch_main PRIVATE -O0)
  target_link_libraries(catch_main PUBLIC Catch2::Catch2)
endif()

# One ctest entry for each file: a file's test cases carry its name as their tag.
add_custom_target(tests)
function(heatlightning_tests name)
  heatlightning_program(${name} ${ARGN})
  # Tests compile sooner at -O1. The linker keeps the first copy of an inline function, so the library's goes first.
  target_compile_options(${name} PRIVATE $<$<CONFIG:Release>:-O1>)
  target_link_options(${name} PRIVATE $<TARGET_OBJECTS:heatlightning_compiled>)
  target_link_libraries(${name} PRIVATE catch_main)
  target_compile_definitions(${name} PRIVATE CATCH_MAJOR=${Catch2_VERSION_MAJOR})
  add_dependencies(tests ${name})
  foreach(source ${ARGN})
    get_filename_component(tag ${source} NAME_WE)
    add_test(NAME ${tag} COMMAND ${name} "[${tag}]")
    set_tests_properties(${tag} PROPERTIES FAIL_REGULAR_EXPRESSION "No tests ran")
  endforeach()
endfunction()

heatlightning_tests(solver_tests
  util/host.cpp util/threads.cpp
  geometry/boundary.cpp geometry/contacts.cpp geometry/curves.cpp geometry/membranes.cpp geometry/lattice.cpp
  geometry/repeating.cpp geometry/overlay.cpp geometry/revolved.cpp
  problem/bad_input.cpp problem/walls.cpp problem/jumps.cpp problem/material.cpp problem/materials.cpp
  problem/binding.cpp problem/patches.cpp problem/initial_conditions.cpp problem/sources.cpp problem/media.cpp problem/drift.cpp
  linalg/least_squares.cpp linalg/cholesky.cpp linalg/lanczos.cpp
  lightning/bessel.cpp lightning/talbot.cpp lightning/stages.cpp lightning/layout.cpp lightning/recipe.cpp
  lightning/adaptive_fit.cpp lightning/large_scenes.cpp lightning/properties.cpp
  fem/graded_mesh.cpp fem/reference_element.cpp fem/convergence.cpp fem/elements.cpp fem/slowest_mode.cpp
  fem/corners.cpp fem/wall_layers.cpp
  query/transfer.cpp dispatch.cpp results/tails.cpp results/arrival_moments.cpp
  heat_solver.cpp shares.cpp readings.cpp sensitivities.cpp fitting.cpp modes.cpp steady_state.cpp exchange.cpp effective_medium.cpp helmholtz_solver.cpp first_passage.cpp
  long_time.cpp reference/rivals.cpp survey/survey.cpp survey/regressions.cpp)
heatlightning_tests(io_tests io/read.cpp io/tables.cpp io/cell_table.cpp io/images.cpp io/image_files.cpp
  io/json.cpp io/measurements.cpp io/tidy.cpp io/write.cpp)
target_link_libraries(io_tests PRIVATE heatlightning::io)

if(TARGET capture)
  add_dependencies(tests capture tortuosity)
  add_test(NAME capture COMMAND sh ${CMAKE_CURRENT_SOURCE_DIR}/capture.sh $<TARGET_FILE:capture>)
  add_test(NAME tortuosity COMMAND sh ${CMAKE_CURRENT_SOURCE_DIR}/tortuosity.sh $<TARGET_FILE:tortuosity>)
  add_test(NAME fit COMMAND sh ${CMAKE_CURRENT_SOURCE_DIR}/fit.sh $<TARGET_FILE:capture>)
  add_test(NAME limits COMMAND sh ${CMAKE_CURRENT_SOURCE_DIR}/limits.sh $<TARGET_FILE:capture>)
  add_test(NAME media_options COMMAND sh ${CMAKE_CURRENT_SOURCE_DIR}/media.sh $<TARGET_FILE:capture> $<TARGET_FILE:tortuosity>)
endif()

if(TARGET frap AND TARGET make_movie)
  add_dependencies(tests frap make_movie)
  add_test(NAME frap COMMAND sh ${CMAKE_CURRENT_SOURCE_DIR}/frap.sh $<TARGET_FILE:frap> $<TARGET_FILE:make_movie>)
endif()

function(heatlightning_mpi_test name)
  heatlightning_program(${name}_test mpi.cpp)
  target_compile_options(${name}_test PRIVATE $<$<CONFIG:Release>:-O1>)
  target_link_libraries(${name}_test PRIVATE MPI::MPI_CXX ${ARGN})
  add_dependencies(tests ${name}_test)
  add_test(NAME ${name} COMMAND ${MPIEXEC_EXECUTABLE} ${MPIEXEC_NUMPROC_FLAG} 3 $<TARGET_FILE:${name}_test>)
  # Open MPI's settings for three ranks in shared memory, on any number of cores, in a container. Ranks spin while they
  # wait, so beside another test they take many times longer.
  set_tests_properties(${name} PROPERTIES TIMEOUT 300 RUN_SERIAL ON ENVIRONMENT
    "OPENBLAS_NUM_THREADS=1;OMPI_ALLOW_RUN_AS_ROOT=1;OMPI_ALLOW_RUN_AS_ROOT_CONFIRM=1;OMPI_MCA_rmaps_base_oversubscribe=1;PRTE_MCA_rmaps_default_mapping_policy=:oversubscribe;OMPI_MCA_btl=self,vader;OMPI_MCA_btl_vader_single_copy_mechanism=none;OMPI_MCA_oob_tcp_if_include=lo")
endfunction()

if(MPI_CXX_FOUND AND MPIEXEC_EXECUTABLE)
  heatlightning_mpi_test(mpi)
  if(TARGET heatlightning::mumps)
    heatlightning_mpi_test(mumps heatlightning::mumps)
  endif()
endif()
