# heatlightning::compiled, for this build and for an installed package. It is built in the user's project, with that
# project's compiler, and only if something links it.
if(NOT TARGET heatlightning_compiled)
  add_library(heatlightning_compiled STATIC EXCLUDE_FROM_ALL ${CMAKE_CURRENT_LIST_DIR}/compiled.cpp)
  add_library(heatlightning::compiled ALIAS heatlightning_compiled)
  target_link_libraries(heatlightning_compiled PUBLIC heatlightning::heatlightning)
  target_compile_definitions(heatlightning_compiled PUBLIC HEATLIGHTNING_COMPILED)
  target_compile_options(heatlightning_compiled PRIVATE $<$<NOT:$<CONFIG:Debug>>:-O2>)
  set_target_properties(heatlightning_compiled PROPERTIES POSITION_INDEPENDENT_CODE ON)
endif()
