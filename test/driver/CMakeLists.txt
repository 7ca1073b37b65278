# The scriptable Vulkan driver of the tests. VULKAN_HEADERS is the folder that holds vulkan/vulkan_core.h.
cmake_minimum_required(VERSION 3.20)
project(vkmem_test_driver LANGUAGES CXX)

add_library(
  vkmem_test_driver MODULE
  chain.cc control.cc device.cc entry.cc image.cc instance.cc mapping.cc memory.cc object.cc physical_device.cc
  queue.cc recording.cc resource.cc script.cc $<IF:$<BOOL:${WIN32}>,pages_win32.cc,pages_posix.cc>)
target_compile_features(vkmem_test_driver PRIVATE cxx_std_20)
target_include_directories(vkmem_test_driver SYSTEM PRIVATE "${VULKAN_HEADERS}"
                           "${CMAKE_CURRENT_SOURCE_DIR}/../../node_modules/node-api-headers/include")
# One translation unit, barely optimised: the build's time matters more than the driver's.
target_compile_options(vkmem_test_driver PRIVATE -Wall -Wextra -O0)
set_target_properties(
  vkmem_test_driver
  PROPERTIES PREFIX "" UNITY_BUILD ON UNITY_BUILD_BATCH_SIZE 0 CXX_EXTENSIONS OFF CXX_VISIBILITY_PRESET hidden
             LIBRARY_OUTPUT_DIRECTORY "${CMAKE_BINARY_DIR}/test-driver")

if(WIN32)
  target_compile_definitions(vkmem_test_driver PRIVATE WIN32_LEAN_AND_MEAN NOMINMAX)
  target_compile_options(vkmem_test_driver PRIVATE -Wa,-mbig-obj)
  target_link_libraries(vkmem_test_driver PRIVATE ntdll)
  target_link_options(vkmem_test_driver PRIVATE -static -s)
else()
  target_link_libraries(vkmem_test_driver PRIVATE ${CMAKE_DL_LIBS})
  target_link_options(vkmem_test_driver PRIVATE LINKER:-z,nodelete LINKER:-Bsymbolic)
endif()

file(GENERATE OUTPUT "${CMAKE_BINARY_DIR}/test-driver/icd.json" CONTENT [[{
  "file_format_version": "1.0.0",
  "ICD": { "library_path": "./$<TARGET_FILE_NAME:vkmem_test_driver>", "api_version": "1.3.309" }
}
]])
