cmake_minimum_required(VERSION 3.16)
project(dilate LANGUAGES C)

# Use an installed lutmorph if there is one, or else build it from its sources.
set(LUTMORPH_SOURCE "${CMAKE_CURRENT_SOURCE_DIR}/../../runtime/c" CACHE PATH "lutgen's runtime/c")
find_package(lutmorph 0.3 QUIET)
if(NOT lutmorph_FOUND)
  add_subdirectory("${LUTMORPH_SOURCE}" lutmorph)
endif()

add_executable(dilate dilate.c)
target_link_libraries(dilate PRIVATE lutmorph::lutmorph)
