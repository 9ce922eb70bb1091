# A user's project. `.ci/consume` copies it out of the checkout, and gets the library to it in every supported way.
cmake_minimum_required(VERSION 3.21)
project(consumer LANGUAGES CXX)

if(GIT_URL)
  include(FetchContent)
  FetchContent_Declare(heatlightning GIT_REPOSITORY ${GIT_URL} GIT_TAG main)
  FetchContent_MakeAvailable(heatlightning)
elseif(SOURCE)
  add_subdirectory(${SOURCE} heatlightning)
else()
  find_package(heatlightning 0.1 REQUIRED)
endif()
if(TARGET solver_tests OR TARGET capture OR CMAKE_BUILD_TYPE)
  message(FATAL_ERROR "the library's own programs or settings reached a consumer")
endif()

add_executable(consumer main.cpp other.cpp)
target_link_libraries(consumer PRIVATE heatlightning::heatlightning)
