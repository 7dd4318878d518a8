GO ?= go
GOLANGCI_LINT_VERSION := v2.15.0
NFPM_VERSION := v2.48.0
GO_LICENSES_VERSION := v2.0.1
APIDIFF_VERSION := v0.0.0-20261121134650-e1094eeca1b5

# The last tag with the distance from it or, before any tag, the commit's time. Both sort upward for dpkg.
ifndef VERSION
VERSION := $(or \
	$(shell git describe --tags --match 'v[0-9]*' 2>/dev/null | sed -E 's/^v//; s/-([0-9]+)-g/+\1.g/; s/-/~/g'), \
	$(shell TZ=UTC git log -1 --date=format-local:%Y%m%d%H%M%S --format=0.0.0+%cd.g%h 2>/dev/null), \
	0.0.0)
endif
DIST ?= dist
BUILD = CGO_ENABLED=0 $(GO) build -trimpath -ldflags '-s -w -X main.version=$(VERSION)'

# Debian's name for an architecture, and Go's. ARMv6 runs on every Pi, the Zero included.
ARCHS := amd64 arm64 armhf
GOENV_amd64 := GOOS=linux GOARCH=amd64
GOENV_arm64 := GOOS=linux GOARCH=arm64
GOENV_armhf := GOOS=linux GOARCH=arm GOARM=6

# The archives, named as an owner knows the system.
ARCHIVES := linux_amd64 linux_arm64 linux_armv6 macos_amd64 macos_arm64 windows_amd64
GOENV_linux_amd64 := $(GOENV_amd64)
GOENV_linux_arm64 := $(GOENV_arm64)
GOENV_linux_armv6 := $(GOENV_armhf)
GOENV_macos_amd64 := GOOS=darwin GOARCH=amd64
GOENV_macos_arm64 := GOOS=darwin GOARCH=arm64
GOENV_windows_amd64 := GOOS=windows GOARCH=amd64

# Tools are built into bin/ under their version, so they stay out of go.mod.
GOLANGCI_LINT ?= bin/golangci-lint-$(GOLANGCI_LINT_VERSION)/golangci-lint
NFPM ?= bin/nfpm-$(NFPM_VERSION)/nfpm
GO_LICENSES ?= bin/go-licenses-$(GO_LICENSES_VERSION)/go-licenses
APIDIFF ?= bin/apidiff-$(APIDIFF_VERSION)/apidiff

PACKAGES ?= ./...

.PHONY: build test lint cross generated deb $(ARCHS:%=deb-%) dist $(ARCHIVES:%=archive-%) test-dist test-api test-coverage test-arm test-vm test-drivers test-systemd clean

build:
	$(BUILD) -o bin/lcbgwd ./cmd/lcbgwd

test:
	$(GO) test $(PACKAGES)

lint: $(GOLANGCI_LINT)
	$(GO) vet $(PACKAGES)
	$(GOLANGCI_LINT) run $(PACKAGES)
	cd test/browser && $(abspath $(GOLANGCI_LINT)) run ./...

# The systems that get no package.
cross:
	GOOS=darwin $(GO) vet ./...
	GOOS=windows $(GO) vet ./...
	GOOS=darwin GOARCH=arm64 $(BUILD) -o bin/darwin-arm64/ ./cmd/lcbgwd
	GOOS=windows GOARCH=amd64 $(BUILD) -o bin/windows-amd64/ ./cmd/lcbgwd

# What is shipped beside the binary and made from the source, anew each time so that it cannot be stale.
generated: $(GO_LICENSES)
	mkdir -p bin/generated
	scripts/notices $(GO_LICENSES) >bin/generated/THIRD-PARTY-NOTICES.txt
	$(BUILD) -o bin/generated/lcbgwd ./cmd/lcbgwd
	for shell in bash zsh fish; do bin/generated/lcbgwd completion $$shell >bin/generated/lcbgwd.$$shell || exit; done

deb: $(ARCHS:%=deb-%)

$(ARCHS:%=deb-%): deb-%: $(NFPM) generated
	mkdir -p $(DIST)/$*
	$(GOENV_$*) $(BUILD) -o $(DIST)/$*/lcbgwd ./cmd/lcbgwd
	gzip -9nc deploy/lcbgwd.8 >$(DIST)/$*/lcbgwd.8.gz
	DEB_ARCH=$* VERSION=$(VERSION) STAGE=$(DIST)/$* \
		$(NFPM) package --config deploy/nfpm.yaml --packager deb --target $(DIST)/lcbgwd_$(VERSION)_$*.deb
	rm -r $(DIST)/$*

dist: deb $(ARCHIVES:%=archive-%)
	cd $(DIST) && sha256sum lcbgwd_$(VERSION)_* >SHA256SUMS

$(ARCHIVES:%=archive-%): NAME = lcbgwd_$(VERSION)_$*
$(ARCHIVES:%=archive-%): archive-%: generated
	rm -rf $(DIST)/$(NAME) $(DIST)/$(NAME).zip
	$(GOENV_$*) $(BUILD) -o $(DIST)/$(NAME)/ ./cmd/lcbgwd
	cp -r README.md CONTRIBUTING.md docs configs bin/generated/THIRD-PARTY-NOTICES.txt $(DIST)/$(NAME)/
	mkdir $(DIST)/$(NAME)/deploy
	cp -r deploy/prometheus deploy/grafana $(if $(filter linux_%,$*),deploy/lcbgwd.*) $(DIST)/$(NAME)/deploy/
	chmod -R u=rwX,go=rX $(DIST)/$(NAME)
	cd $(DIST) && $(if $(filter windows_%,$*),zip -qrX $(NAME).zip,tar --owner=0 --group=0 -czf $(NAME).tar.gz) $(NAME)
	rm -r $(DIST)/$(NAME)

test-dist: dist
	scripts/test-dist $(DIST) $(VERSION)

# Needs the git history back to the last release.
test-api: $(APIDIFF)
	scripts/test-api $(APIDIFF)

test-coverage:
	scripts/test-coverage

# Needs qemu-user. The ARM1176 is the Pi Zero's processor. Tests that start the daemon put
# LCBGWD_TEST_EXEC before it.
test-arm:
	$(GOENV_armhf) LCBGWD_TEST_EXEC='qemu-arm -cpu arm1176' $(GO) test -short -exec 'qemu-arm -cpu arm1176' $(PACKAGES)
	$(GOENV_arm64) LCBGWD_TEST_EXEC=qemu-aarch64 $(GO) test -short -exec qemu-aarch64 $(PACKAGES)

# These boot a virtual machine; scripts/canvm names the packages that it needs.
test-vm:
	scripts/test-vm

test-drivers:
	scripts/test-drivers

test-systemd:
	scripts/test-systemd

clean:
	rm -rf bin dist

bin/golangci-lint-%/golangci-lint:
	GOBIN='$(abspath $(@D))' $(GO) install github.com/golangci/golangci-lint/v2/cmd/golangci-lint@$*

bin/nfpm-%/nfpm:
	GOBIN='$(abspath $(@D))' $(GO) install github.com/goreleaser/nfpm/v2/cmd/nfpm@$*

bin/go-licenses-%/go-licenses:
	GOBIN='$(abspath $(@D))' $(GO) install github.com/google/go-licenses/v2@$*

bin/apidiff-%/apidiff:
	GOBIN='$(abspath $(@D))' $(GO) install golang.org/x/exp/cmd/apidiff@$*
