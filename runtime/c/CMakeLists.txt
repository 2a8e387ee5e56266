cmake_minimum_required(VERSION 3.16)
project(lutmorph VERSION 0.3.0 LANGUAGES C)

option(LUTMORPH_THREADS "Use several threads where the system has them" ON)

# The other sources serve Python alone.
add_library(lutmorph
  buffers.c errors.c flat.c isa.c kernels_avx2.c kernels_avx512.c kernels_portable.c nearest.c
  operators.c regions.c repairs.c sort.c specks.c stretch.c system.c table.c tiles.c window.c)
add_library(lutmorph::lutmorph ALIAS lutmorph)
set_target_properties(lutmorph PROPERTIES
  C_STANDARD 99 POSITION_INDEPENDENT_CODE ON PUBLIC_HEADER include/lutmorph.h)
target_include_directories(lutmorph PUBLIC
  $<BUILD_INTERFACE:${CMAKE_CURRENT_SOURCE_DIR}/include> $<INSTALL_INTERFACE:include>)
# The loops rely on the vectoriser, so they are optimised in all but a Debug build.
target_compile_options(lutmorph PRIVATE
  $<$<NOT:$<CONFIG:Debug>>:-O3> -ffp-contract=off -fno-math-errno -fno-trapping-math)

if(NOT LUTMORPH_THREADS)
  target_compile_definitions(lutmorph PRIVATE LM_NO_THREADS)
elseif(NOT WIN32 AND NOT CMAKE_SYSTEM_NAME MATCHES "WASI|Emscripten")
  find_package(Threads REQUIRED)
  target_link_libraries(lutmorph PRIVATE ${CMAKE_THREAD_LIBS_INIT})
endif()
if(NOT WIN32)
  target_link_libraries(lutmorph PRIVATE m)
  set(SYSTEM_LIBRARIES "-lm ${CMAKE_THREAD_LIBS_INIT}")
endif()

include(GNUInstallDirs)
install(TARGETS lutmorph EXPORT lutmorph)
install(EXPORT lutmorph NAMESPACE lutmorph:: FILE lutmorphConfig.cmake
  DESTINATION ${CMAKE_INSTALL_LIBDIR}/cmake/lutmorph)
# Programs keep working in every later release, so any version from the one asked for will do.
include(CMakePackageConfigHelpers)
write_basic_package_version_file(lutmorphConfigVersion.cmake COMPATIBILITY AnyNewerVersion)
install(FILES ${CMAKE_CURRENT_BINARY_DIR}/lutmorphConfigVersion.cmake
  DESTINATION ${CMAKE_INSTALL_LIBDIR}/cmake/lutmorph)

# Its paths start from its own folder, so that the prefix may be chosen when installing.
file(RELATIVE_PATH UP_TO_PREFIX "${CMAKE_INSTALL_FULL_LIBDIR}/pkgconfig" "${CMAKE_INSTALL_PREFIX}")
configure_file(lutmorph.pc.in lutmorph.pc @ONLY)
install(FILES ${CMAKE_CURRENT_BINARY_DIR}/lutmorph.pc DESTINATION ${CMAKE_INSTALL_LIBDIR}/pkgconfig)
