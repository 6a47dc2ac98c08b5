cmake_minimum_required(VERSION 3.21)
project(planning_ksearch LANGUAGES CXX)

option(KSEARCH_WERROR "Treat compiler warnings as errors" OFF)
option(KSEARCH_UNITY "Compile many sources at once; turn it off for quick rebuilds" ON)
option(KSEARCH_SANITIZE "Build with AddressSanitizer and UndefinedBehaviorSanitizer" OFF)

set(CMAKE_CXX_STANDARD 20)
set(CMAKE_CXX_STANDARD_REQUIRED ON)
set(CMAKE_CXX_EXTENSIONS OFF)
set(CMAKE_CXX_SCAN_FOR_MODULES OFF)
set(CMAKE_EXPORT_COMPILE_COMMANDS ON)

find_package(Python 3.11 REQUIRED COMPONENTS Interpreter Development.Module ${SKBUILD_SABI_COMPONENT})
# From Python 3.15 on, FindPython names the module for abi3t, and earlier Pythons would not find it in our abi3 wheel.
if(SKBUILD_SOABI STREQUAL "abi3")
  set(Python_SOSABI abi3)
endif()
execute_process(
  COMMAND "${Python_EXECUTABLE}" -m nanobind --cmake_dir
  OUTPUT_STRIP_TRAILING_WHITESPACE OUTPUT_VARIABLE nanobind_ROOT)
find_package(nanobind CONFIG REQUIRED)

set(core planning_ksearch/_core)
file(GLOB_RECURSE sources CONFIGURE_DEPENDS ${core}/*.cpp)
nanobind_add_module(_core STABLE_ABI NOMINSIZE NOSTRIP NB_SUPPRESS_WARNINGS ${sources})
target_include_directories(_core PRIVATE ${core})

# Three translation units compile faster than sixty, since much of the time goes into the standard headers.
set_target_properties(_core PROPERTIES UNITY_BUILD ${KSEARCH_UNITY} UNITY_BUILD_MODE GROUP)
set_source_files_properties(${sources} PROPERTIES UNITY_GROUP loops)
file(GLOB bindings ${core}/bindings/*.cpp)
set_source_files_properties(${bindings} PROPERTIES UNITY_GROUP bindings)
file(GLOB satisficing ${core}/satisficing/*.cpp ${core}/bindings/satisficing.cpp)
set_source_files_properties(${satisficing} PROPERTIES UNITY_GROUP satisficing)

if(MSVC)
  target_compile_options(_core PRIVATE /utf-8)
else()
  # Fused multiply-adds would make floating-point choices, and so the order of tied plans, differ between machines.
  target_compile_options(_core PRIVATE -Wall -Wextra -Wshadow -ffp-contract=off $<$<BOOL:${KSEARCH_WERROR}>:-Werror>)
endif()
if(KSEARCH_SANITIZE)
  target_compile_options(_core PRIVATE -O0 -g1 -fsanitize=address,undefined -fno-sanitize-recover=all)
  target_compile_definitions(_core PRIVATE KSEARCH_CHECKED _GLIBCXX_ASSERTIONS)
  target_link_options(_core PRIVATE -fsanitize=address,undefined)
endif()

install(TARGETS _core LIBRARY DESTINATION planning_ksearch)
