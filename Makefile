# The front door. CMake does the building; see CMakePresets.json.
JOBS ?= $(shell nproc)
VENV := build/venv
# `make dist` makes a wheel for each of these. That of Python 3.12 also suits every later one.
PYTHONS ?= $(VENV)/bin/python

# The tests that compute also wait for the disk and for the programs that they start.
TEST_JOBS := $(shell echo $$((2 * $(JOBS))))

# Usage: run_tests,PRESET,N. The tests that compute come first, so that they starve none that runs
# in real time. Those mostly wait, and N of them do so at once.
run_tests = ctest --preset $1 -j $(TEST_JOBS) --label-exclude wall_clock; status=$$?; \
	ctest --preset $1 -j $2 --label-regex wall_clock && exit $$status

.PHONY: demo build package dist wheel windows arm check-windows check-arm check-installs check-releases check-clean-installs pictures check test debug sanitize races fuzz lint format bench bench-peers packages python web browser ros mingw test-tools lint-tools clean

demo: build
	build/release/bin/ambula demo

build: packages build/release/build.ninja
	cmake --build --preset release -j $(JOBS) --target ambula

package: ros python build
	rm -f build/package/*.deb
	packaging/make-debs build/release build/package

dist wheel: ros python build
	@scripts/install-python packaging/requirements-dist.txt build/venv-dist
	build/venv-dist/bin/python -B packaging/make_dist.py $(PYTHONS)

windows: python mingw
	scripts/fetch-cross windows
	cmake --preset windows
	cmake --build --preset windows -j $(JOBS) --target ambula
	$(VENV)/bin/python -B packaging/make_zip.py

arm: packages
	@scripts/install-packages g++-aarch64-linux-gnu
	scripts/fetch-cross arm
	cmake --preset arm
	cmake --build --preset arm -j $(JOBS) --target ambula

check-windows: windows build browser
	@scripts/install-packages wine64
	cmake --build --preset windows -j $(JOBS)
	$(VENV)/bin/python tests/support/references.py build/windows/references
	$(call run_tests,windows,1)
	$(VENV)/bin/pytest -q -rP tests/cli/cross_builds.py -k windows

check-arm: arm build python
	@scripts/install-packages qemu-user
	cmake --build --preset arm -j $(JOBS)
	ctest --preset arm -j $(JOBS)
	$(VENV)/bin/pytest -q -rP tests/cli/cross_builds.py -k "not windows"

check-installs: package
	packaging/check-installs

check-releases: build
	tests/compat/check-releases

check-clean-installs: dist
	@scripts/install-packages debootstrap
	packaging/check-clean-installs

pictures: build browser
	cd web && AMBULA_PICTURES=../docs/pictures npx --no playwright test first-session

check: test-tools mingw build/release/build.ninja
	cmake --build --preset release -j $(JOBS)
	$(VENV)/bin/python scripts/lint.py --changed
	ctest --preset release -j $(TEST_JOBS) --label-exclude wall_clock

test: test-tools build/release/build.ninja
	cmake --build --preset release -j $(JOBS)
	$(call run_tests,release,4)

debug sanitize races: %: test-tools build/%/build.ninja
	cmake --build --preset $@ -j $(JOBS)
	$(call run_tests,$@,1)

fuzz: build python
	@scripts/install-packages clang-19 libclang-rt-19-dev
	cmake --preset fuzz
	cmake --build --preset fuzz -j $(JOBS)
	$(VENV)/bin/python tests/fuzz/run.py --jobs $(JOBS)

lint: lint-tools
	$(VENV)/bin/python scripts/lint.py

format: python web
	$(VENV)/bin/python scripts/lint.py --format

bench: packages python build/release/build.ninja
	cmake --build --preset release -j $(JOBS) --target ambula benchmarks

bench-peers: bench
	@scripts/install-python bench/requirements-bench.txt build/venv-bench

packages:
	@scripts/install-packages

python: packages
	@scripts/install-python scripts/requirements.txt $(VENV)

web:
	@scripts/install-web

browser: web
	@scripts/install-packages chromium fonts-dejavu-core openbox xdotool xvfb

ros:
	@scripts/install-packages libroscpp-dev python3-gencpp ros-std-msgs

mingw:
	@scripts/install-packages dpkg-dev g++-mingw-w64-x86-64-posix libz-mingw-w64-dev

test-tools: packages python browser ros
	@scripts/install-packages python3-roslaunch python3-rospy arduino-core-avr avr-libc gcc-avr libsimavr-dev
	@scripts/install-python scripts/requirements-ros2.txt build/venv-ros2

lint-tools: packages python web ros mingw build/release/build.ninja
	cmake --build --preset release --target build.ninja
	cmake --build --preset release --target ros_messages ros2_messages public_headers

build/%/build.ninja: | packages
	cmake --preset $*

clean:
	rm -rf build
