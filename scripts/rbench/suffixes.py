"""The endings by which C and C++ files are known."""

C_SUFFIXES = (".c",)
CXX_SUFFIXES = (".cc", ".cpp", ".cxx", ".c++", ".C", ".CPP")
HEADER_SUFFIXES = (".h", ".hh", ".hpp", ".hxx", ".H", ".HPP", ".inc", ".inl", ".ipp", ".tpp",
                   ".tcc", ".def")
SUFFIXES = (*C_SUFFIXES, *CXX_SUFFIXES, *HEADER_SUFFIXES)
