# The development build, driven by cmake-js (`npm run build:native`), and the prebuilds. Users go through binding.gyp.
cmake_minimum_required(VERSION 3.22)
project(vkmem LANGUAGES CXX)

set(NODE_HEADERS "" CACHE PATH "Folder that holds node_api.h and, except on Windows, uv.h")
set(VULKAN_HEADERS "" CACHE PATH "Folder that holds the official vulkan/vulkan.h; enables the test driver")
set(BED_HEADERS "" CACHE PATH "Folder that holds the kernel's drm/ and vulkan/utility/; enables the test beds")
option(VKMEM_UNITY "Compile the addon's files together" ON)
option(VKMEM_SANITIZE "Build with AddressSanitizer and UndefinedBehaviorSanitizer" OFF)

set(CMAKE_CXX_STANDARD 20)
set(CMAKE_CXX_STANDARD_REQUIRED ON)
set(CMAKE_CXX_EXTENSIONS OFF)
set(CMAKE_CXX_SCAN_FOR_MODULES OFF)
set(CMAKE_CXX_VISIBILITY_PRESET hidden)
set(CMAKE_VISIBILITY_INLINES_HIDDEN ON)
set(CMAKE_EXPORT_COMPILE_COMMANDS ON)

# Warnings are errors with the compiler of CI. A newer one's new warnings must not stop a user's `npm start`.
if(CMAKE_CXX_COMPILER_ID STREQUAL "GNU" AND CMAKE_CXX_COMPILER_VERSION MATCHES "^12\\.")
  set(fatal_warnings -Werror)
endif()
if(MSVC)
  add_compile_options(/W4 /permissive- /utf-8 /bigobj)
else()
  # `VkFoo info{VK_STRUCTURE_TYPE_FOO}` is how Vulkan code zeroes the remaining members.
  add_compile_options(-Wall -Wextra -Wpedantic ${fatal_warnings} -Wno-missing-field-initializers)
endif()
if(VKMEM_SANITIZE)
  add_compile_options(-fsanitize=address,undefined -fno-sanitize-recover=all -fno-omit-frame-pointer -g1 -O1)
  # This check opens a pipe to probe memory, and so misfires in the tests that run out of fds.
  add_compile_options(-fno-sanitize=vptr)
  add_compile_definitions(_GLIBCXX_ASSERTIONS)
  add_link_options(-fsanitize=address,undefined)
endif()

if(WIN32)
  set(platform win32)
else()
  set(platform posix)
endif()
file(GLOB vulkan_sources CONFIGURE_DEPENDS native/vulkan/*.cc)
file(GLOB system_sources CONFIGURE_DEPENDS native/*.cc native/${platform}/*.cc)

add_library(vkmem MODULE ${vulkan_sources} ${system_sources})
# Most of a file's time goes to Node-API's templates, which two translation units compile only twice.
set_source_files_properties(${vulkan_sources} PROPERTIES UNITY_GROUP vulkan)
set_source_files_properties(${system_sources} PROPERTIES UNITY_GROUP system)
set_target_properties(vkmem PROPERTIES UNITY_BUILD ${VKMEM_UNITY} UNITY_BUILD_MODE GROUP)
set_target_properties(vkmem PROPERTIES PREFIX "" SUFFIX ".node"
  LIBRARY_OUTPUT_DIRECTORY "${CMAKE_BINARY_DIR}/$<CONFIG>")
target_include_directories(vkmem PRIVATE native)
target_include_directories(vkmem SYSTEM PRIVATE ${NODE_HEADERS} ${CMAKE_JS_INC})
target_compile_definitions(vkmem PRIVATE NAPI_VERSION=9 NODE_ADDON_API_CPP_EXCEPTIONS_ALL NAPI_CPP_EXCEPTIONS
  NODE_ADDON_API_DISABLE_DEPRECATED NODE_API_SWALLOW_UNTHROWABLE_EXCEPTIONS)
# On Windows, CMAKE_JS_LIB is the import library of node.exe.
target_link_libraries(vkmem PRIVATE ${CMAKE_JS_LIB} ${CMAKE_DL_LIBS})
if(WIN32)
  target_compile_definitions(vkmem PRIVATE NOMINMAX WIN32_LEAN_AND_MEAN)
  target_link_libraries(vkmem PRIVATE advapi32)
else()
  target_link_libraries(vkmem PRIVATE pthread)
  # The addon's threads outlive the worker that loaded it.
  target_link_options(vkmem PRIVATE LINKER:-z,nodelete)
endif()
if(MSVC)
  # cmake-js only names the import library. CMAKE_JS_SRC binds it to the host, whatever that file is called.
  add_custom_command(OUTPUT ${CMAKE_JS_NODELIB_TARGET} VERBATIM COMMAND
    ${CMAKE_AR} /def:${CMAKE_JS_NODELIB_DEF} /out:${CMAKE_JS_NODELIB_TARGET} /machine:${MSVC_CXX_ARCHITECTURE_ID})
  add_custom_target(node_lib DEPENDS ${CMAKE_JS_NODELIB_TARGET})
  add_dependencies(vkmem node_lib)
  target_sources(vkmem PRIVATE ${CMAKE_JS_SRC})
  target_link_libraries(vkmem PRIVATE delayimp)
  target_link_options(vkmem PRIVATE /DELAYLOAD:node.exe)
endif()
if(MINGW)
  target_link_options(vkmem PRIVATE -static -s)
endif()

if(VULKAN_HEADERS)
  add_subdirectory(test/driver test-driver)
endif()
if(VULKAN_HEADERS AND NOT WIN32 AND NOT VKMEM_SANITIZE)
  add_subdirectory(test/layer-gate layer-gate)
endif()
if(BED_HEADERS)
  add_subdirectory(test/beds beds)
endif()
