FC = gfortran
FFLAGS ?= -O2 -Wall -Wno-unused-dummy-argument
SOURCES = tenon.f90 plugin.f90
TENON ?= tenon

libexample.so: $(SOURCES)
	$(FC) -std=f2018 -frecursive $(FFLAGS) -fPIC -shared -o $@ $(SOURCES) $(LDFLAGS) $(LDLIBS)

.PHONY: test
test: libexample.so
	$(TENON) plugin test libexample.so
	$(TENON) verify case.ron --plugins .
