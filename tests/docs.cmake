# Each C++ snippet of the manual must stand in code that is built, and each link must lead somewhere.
cmake_minimum_required(VERSION 3.21)

file(GLOB_RECURSE sources ${root}/examples/*.cpp ${root}/include/*.hpp)
foreach(source IN LISTS sources)
  file(READ ${source} text)
  string(APPEND code "${text}")
endforeach()
string(REGEX REPLACE "[ \n]" "" code "${code}")

file(GLOB pages ${root}/docs/*.md)
foreach(page IN LISTS pages ITEMS ${root}/README.md)
  file(READ ${page} text)
  cmake_path(GET page PARENT_PATH folder)

  # A link has no space in it, which tells it from the head of a lambda.
  set(rest "${text}")
  while(rest MATCHES "\\]\\(([^)# ]+)[^) ]*\\)(.*)")
    set(rest "${CMAKE_MATCH_2}")
    if(NOT EXISTS "${folder}/${CMAKE_MATCH_1}")
      message(SEND_ERROR "${page}: there is no ${CMAKE_MATCH_1}")
    endif()
  endwhile()

  # The package tests build the README's program itself.
  while(page IN_LIST pages AND text MATCHES "```cpp([^`]*)```(.*)")
    set(snippet "${CMAKE_MATCH_1}")
    set(text "${CMAKE_MATCH_2}")
    string(REGEX REPLACE "[ \n]" "" squeezed "${snippet}")
    string(FIND "${code}" "${squeezed}" position)
    if(position EQUAL -1)
      message(SEND_ERROR "${page}: this is in no source file:${snippet}")
    endif()
  endwhile()
endforeach()
