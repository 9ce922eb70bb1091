heatlightning_program(l_shape l_shape.cpp)
heatlightning_program(capture capture/main.cpp)
add_custom_target(demo DEPENDS l_shape capture)

heatlightning_program(gallery support/main.cpp narrow_escape.cpp receptors.cpp
  paper/boundary_integral.cpp paper/clustering.cpp paper/hexagon.cpp paper/indicator.cpp paper/residual.cpp
  paper/runge_centres.cpp paper/small_bodies.cpp paper/splitting.cpp paper/square.cpp paper/talbot.cpp paper/triangle.cpp)

if(MPI_CXX_FOUND)
  heatlightning_program(cluster cluster.cpp)
  target_link_libraries(cluster PRIVATE MPI::MPI_CXX)
endif()
