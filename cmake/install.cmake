include(CMakePackageConfigHelpers)
include(GNUInstallDirs)

# The man page and the completion come from the commands' own descriptions.
add_executable(fathom_manual apps/manual/main.cpp)
target_link_libraries(fathom_manual PRIVATE fathom_cli)
add_custom_command(OUTPUT fathom.1.gz fathom.bash
                   COMMAND fathom_manual man > fathom.1
                   COMMAND gzip -9nf fathom.1
                   COMMAND fathom_manual bash > fathom.bash
                   DEPENDS fathom_manual)
add_custom_target(manual ALL DEPENDS fathom.1.gz fathom.bash)

set(data_dir ${CMAKE_INSTALL_DATADIR}/fathom)
install(TARGETS fathom)
install(FILES ${PROJECT_BINARY_DIR}/fathom.1.gz DESTINATION ${CMAKE_INSTALL_MANDIR}/man1)
install(FILES ${PROJECT_BINARY_DIR}/fathom.bash RENAME fathom
        DESTINATION ${CMAKE_INSTALL_DATADIR}/bash-completion/completions)
install(PROGRAMS scripts/slurm-zoom DESTINATION ${data_dir})
install(DIRECTORY examples schema DESTINATION ${data_dir})
install(DIRECTORY docs DESTINATION ${CMAKE_INSTALL_DOCDIR})
install(FILES README.md DESTINATION ${CMAKE_INSTALL_DOCDIR})

set(config_dir ${CMAKE_INSTALL_LIBDIR}/cmake/fathom)
set_target_properties(fathom_core PROPERTIES EXPORT_NAME core)
install(TARGETS fathom_core EXPORT fathomTargets INCLUDES DESTINATION ${CMAKE_INSTALL_INCLUDEDIR})
install(DIRECTORY include/fathom TYPE INCLUDE)
install(EXPORT fathomTargets NAMESPACE fathom:: DESTINATION ${config_dir})
write_basic_package_version_file(fathomConfigVersion.cmake COMPATIBILITY SameMajorVersion)
install(FILES cmake/fathomConfig.cmake cmake/dependencies.cmake ${PROJECT_BINARY_DIR}/fathomConfigVersion.cmake
        DESTINATION ${config_dir})

set(CPACK_GENERATOR DEB)
set(CPACK_STRIP_FILES ON)
set(CPACK_PACKAGE_CONTACT "The fathom project")
set(CPACK_PACKAGE_DESCRIPTION "Renders lit images, zoom frames and movies at any depth, with no display.")
set(CPACK_DEBIAN_FILE_NAME DEB-DEFAULT)
set(CPACK_DEBIAN_PACKAGE_SECTION graphics)
set(CPACK_DEBIAN_PACKAGE_SHLIBDEPS ON)
set(CPACK_DEBIAN_PACKAGE_RECOMMENDS ffmpeg)
# Only programs that link fathom::core need these.
set(CPACK_DEBIAN_PACKAGE_SUGGESTS "libfmt-dev, libhwy-dev, libisal-dev, libjpeg-dev, libmpfr-dev, \
libopenexr-dev, libpng-dev, libtbb-dev, libtomlplusplus-dev, pkg-config")
include(CPack)
