# What cmake --install, CPack and pip put in place.
set_target_properties(raretail PROPERTIES INSTALL_RPATH_USE_LINK_PATH ON)

if(RARETAIL_PYTHON)
  find_package(Python 3.11 REQUIRED COMPONENTS Interpreter Development.Module)
  find_package(nanobind CONFIG REQUIRED)
  nanobind_add_module(_core NB_SUPPRESS_WARNINGS host/python/module.cpp)
  target_link_libraries(_core PRIVATE raretail::raretail raretail_flags)
  set_target_properties(_core PROPERTIES INSTALL_RPATH_USE_LINK_PATH ON)
  install(TARGETS _core LIBRARY DESTINATION raretail)
  install(TARGETS raretail RUNTIME DESTINATION ${SKBUILD_SCRIPTS_DIR})
  return()
endif()

include(GNUInstallDirs)
include(CMakePackageConfigHelpers)

# The installed library is a shared one, so that its users need none of its dependencies' headers.
file(CONFIGURE OUTPUT shared.cpp CONTENT "")
add_library(raretail_shared SHARED ${PROJECT_BINARY_DIR}/shared.cpp)
target_link_libraries(raretail_shared PRIVATE "$<LINK_LIBRARY:WHOLE_ARCHIVE,raretail_library>")
target_compile_features(raretail_shared PUBLIC cxx_std_20)
target_include_directories(raretail_shared PUBLIC $<INSTALL_INTERFACE:${CMAKE_INSTALL_INCLUDEDIR}>)
set_target_properties(raretail_shared PROPERTIES OUTPUT_NAME raretail EXPORT_NAME raretail
  VERSION ${PROJECT_VERSION} SOVERSION ${PROJECT_VERSION_MAJOR}.${PROJECT_VERSION_MINOR}
  INSTALL_RPATH_USE_LINK_PATH ON)

set(config_folder ${CMAKE_INSTALL_LIBDIR}/cmake/raretail)
install(TARGETS raretail)
install(TARGETS raretail_shared EXPORT raretail)
install(EXPORT raretail NAMESPACE raretail:: FILE raretailConfig.cmake DESTINATION ${config_folder})
write_basic_package_version_file(raretailConfigVersion.cmake COMPATIBILITY SameMajorVersion)
install(FILES ${PROJECT_BINARY_DIR}/raretailConfigVersion.cmake DESTINATION ${config_folder})
install(DIRECTORY include/raretail TYPE INCLUDE)
install(FILES docs/raretail.1 DESTINATION ${CMAKE_INSTALL_MANDIR}/man1)
install(FILES README.md LICENSE TYPE DOC)
install(DIRECTORY docs TYPE DOC PATTERN raretail.1 EXCLUDE)
install(DIRECTORY examples DESTINATION ${CMAKE_INSTALL_DATADIR}/raretail)

set(CPACK_GENERATOR DEB TGZ)
set(CPACK_PACKAGE_CONTACT "The raretail project")
set(CPACK_STRIP_FILES ON)
set(CPACK_DEBIAN_FILE_NAME DEB-DEFAULT)
set(CPACK_DEBIAN_PACKAGE_SECTION science)
set(CPACK_DEBIAN_PACKAGE_SHLIBDEPS ON)
set(CPACK_DEBIAN_PACKAGE_GENERATE_SHLIBS ON)  # which also runs ldconfig
set(CPACK_DEBIAN_PACKAGE_RECOMMENDS "gnuplot-nox | gnuplot")
include(CPack)
