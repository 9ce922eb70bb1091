include(CMakeFindDependencyMacro)
include("${CMAKE_CURRENT_LIST_DIR}/dependencies.cmake")
heatlightning_find_dependencies(find_dependency)
include("${CMAKE_CURRENT_LIST_DIR}/heatlightningTargets.cmake")
