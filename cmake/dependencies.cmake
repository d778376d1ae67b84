# What the static library is linked with. find_package(fathom) reads this file too.
find_package(fmt REQUIRED)
find_package(hwy REQUIRED)
find_package(JPEG REQUIRED)
find_package(OpenEXR REQUIRED)
find_package(PkgConfig REQUIRED)
find_package(PNG REQUIRED)
find_package(TBB REQUIRED)
find_package(tomlplusplus REQUIRED)
find_package(ZLIB REQUIRED)
pkg_check_modules(FATHOM_C_LIBRARIES REQUIRED IMPORTED_TARGET mpfr gmp libisal)

set(fathom_libraries fmt::fmt hwy::hwy JPEG::JPEG OpenEXR::OpenEXR PkgConfig::FATHOM_C_LIBRARIES PNG::PNG
    TBB::tbb tomlplusplus::tomlplusplus ZLIB::ZLIB)
