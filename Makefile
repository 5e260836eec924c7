# The front door. CMake does the building; see CMakePresets.json.
JOBS ?= $(shell nproc)
VENV := build/venv

.PHONY: demo build package wheel check-installs test debug sanitize races fuzz lint format bench bench-peers packages python web browser ros test-tools clean

demo: build
	build/release/bin/ambula demo

build: packages build/release/build.ninja
	cmake --build --preset release -j $(JOBS) --target ambula

package: ros build
	rm -f build/package/*.deb
	scripts/make-debs build/release build/package

wheel: python web
	rm -f build/package/*.whl
	$(VENV)/bin/pip wheel --quiet --no-deps --wheel-dir build/package .

check-installs: package
	scripts/check-installs

test: test-tools build/release/build.ninja
	cmake --build --preset release -j $(JOBS)
	ctest --preset release -j $(JOBS)

debug sanitize races: %: test-tools build/%/build.ninja
	cmake --build --preset $@ -j $(JOBS)
	ctest --preset $@ -j $(JOBS)

fuzz: build python
	@scripts/install-packages clang-19 libclang-rt-19-dev
	cmake --preset fuzz
	cmake --build --preset fuzz -j $(JOBS)
	$(VENV)/bin/python tests/fuzz/run.py --jobs $(JOBS)

lint: packages python web ros build/release/build.ninja
	cmake --build --preset release --target build.ninja
	cmake --build --preset release --target ros_messages ros2_messages public_headers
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
	@scripts/install-packages chromium fonts-dejavu-core

ros:
	@scripts/install-packages libroscpp-dev python3-gencpp ros-std-msgs

test-tools: packages python browser ros
	@scripts/install-packages python3-roslaunch python3-rospy arduino-core-avr avr-libc gcc-avr libsimavr-dev
	@scripts/install-python scripts/requirements-ros2.txt build/venv-ros2

build/%/build.ninja: | packages
	cmake --preset $*

clean:
	rm -rf build
