heatlightning_program(l_shape l_shape.cpp)
heatlightning_program(stages stages.cpp)
add_custom_target(demo DEPENDS l_shape stages)

find_path(HEATLIGHTNING_CLI11_INCLUDE CLI/CLI.hpp)
if(HEATLIGHTNING_CLI11_INCLUDE)
  add_library(command STATIC command/bodies.cpp command/command_line.cpp)
  target_include_directories(command SYSTEM PRIVATE ${HEATLIGHTNING_CLI11_INCLUDE})
  target_link_libraries(command PUBLIC heatlightning::compiled_io)
  heatlightning_flags(command)
  foreach(program capture tortuosity frap)
    heatlightning_program(${program} ${program}/main.cpp)
    target_link_libraries(${program} PRIVATE command)
    add_dependencies(demo ${program})
  endforeach()
else()
  message(WARNING "CLI11 was not found, so the programs capture, tortuosity and frap are left out")
endif()

if(HEATLIGHTNING_HAS_PNG)
  heatlightning_program(make_tissue make_tissue.cpp)
  target_link_libraries(make_tissue PRIVATE heatlightning::io)
  add_dependencies(demo make_tissue)
endif()

if(HEATLIGHTNING_HAS_TIFF)
  heatlightning_program(make_movie make_movie.cpp)
  target_link_libraries(make_movie PRIVATE heatlightning::io)
  add_dependencies(demo make_movie)
endif()

heatlightning_program(gallery support/main.cpp carried_signal.cpp composites.cpp disk_electrode.cpp dye.cpp find_source.cpp
  first_of_many.cpp narrow_escape.cpp patches.cpp pulses.cpp pumping_test.cpp receptor_rings.cpp thermal_bridge.cpp who_hears_whom.cpp
  paper/boundary_integral.cpp paper/clustering.cpp paper/hexagon.cpp paper/indicator.cpp paper/residual.cpp
  paper/runge_centres.cpp paper/small_bodies.cpp paper/splitting.cpp paper/square.cpp paper/talbot.cpp paper/triangle.cpp)

if(MPI_CXX_FOUND)
  heatlightning_program(cluster cluster.cpp)
  target_link_libraries(cluster PRIVATE MPI::MPI_CXX)
endif()
