# The C and C++ side of the benchmarks. ../support/native-peer.mjs builds and drives it.
cmake_minimum_required(VERSION 3.20)
project(peer CXX)

add_executable(peer gpu.cc main.cc plain.cc socket.cc vma.cc)
target_compile_features(peer PRIVATE cxx_std_20)
target_compile_options(peer PRIVATE -O2 -Wall)
target_compile_definitions(peer PRIVATE NDEBUG VK_NO_PROTOTYPES)
target_include_directories(peer SYSTEM PRIVATE ${VULKAN_HEADERS} ${VMA_HEADERS})
target_link_libraries(peer PRIVATE ${CMAKE_DL_LIBS})
