"""The method of Go et al. (2020), for anyone's tracks of a herded group."""
