# "make deb" sets the variables and fills the staging directory and bin/generated.
name: lcbgwd
arch: ${DEB_ARCH}
version: ${VERSION}
version_schema: none
section: net
priority: optional
maintainer: The lcbgwd developers
description: |
  LCC/OpenLCB CAN gateway for model railroads
  Joins SocketCAN buses, GridConnect adapters and clients such as JMRI, and
  OpenLCB-TCP nodes into one network. Has a status page and Prometheus metrics.
depends:
  - init-system-helpers
  - systemd | systemd-sysusers
recommends:
  - avahi-daemon
suggests:
  - can-utils
umask: 0o022
contents:
  - src: ${STAGE}/lcbgwd
    dst: /usr/bin/lcbgwd
    expand: true
    file_info: {mode: 0755}
  - src: ${STAGE}/lcbgwd.8.gz
    dst: /usr/share/man/man8/lcbgwd.8.gz
    expand: true
    file_info: {mode: 0644}
  # postinst copies this to /etc/lcbgwd once. As a conffile, an upgrade would replace an unedited
  # copy, and so move its ports.
  - src: deploy/lcbgwd.toml
    dst: /usr/share/lcbgwd/lcbgwd.toml
    file_info: {mode: 0644}
  - dst: /etc/lcbgwd
    type: dir
    file_info: {mode: 0755}
  - src: deploy/lcbgwd.service
    dst: /usr/lib/systemd/system/lcbgwd.service
    file_info: {mode: 0644}
  - src: deploy/lcbgwd.socket
    dst: /usr/lib/systemd/system/lcbgwd.socket
    file_info: {mode: 0644}
  - src: deploy/lcbgwd.sysusers
    dst: /usr/lib/sysusers.d/lcbgwd.conf
    file_info: {mode: 0644}
  - src: deploy/prometheus/lcbgwd.rules.yml
    dst: /usr/share/lcbgwd/prometheus/lcbgwd.rules.yml
    file_info: {mode: 0644}
  - src: deploy/grafana/lcbgwd.json
    dst: /usr/share/lcbgwd/grafana/lcbgwd.json
    file_info: {mode: 0644}
  - src: bin/generated/lcbgwd.bash
    dst: /usr/share/bash-completion/completions/lcbgwd
    file_info: {mode: 0644}
  - src: bin/generated/lcbgwd.zsh
    dst: /usr/share/zsh/vendor-completions/_lcbgwd
    file_info: {mode: 0644}
  - src: bin/generated/lcbgwd.fish
    dst: /usr/share/fish/vendor_completions.d/lcbgwd.fish
    file_info: {mode: 0644}
  - src: bin/generated/THIRD-PARTY-NOTICES.txt
    dst: /usr/share/doc/lcbgwd/THIRD-PARTY-NOTICES.txt
    file_info: {mode: 0644}
  - src: docs/*.md
    dst: /usr/share/doc/lcbgwd/
    file_info: {mode: 0644}
  - src: configs/*.toml
    dst: /usr/share/doc/lcbgwd/examples/
    file_info: {mode: 0644}
scripts:
  postinstall: deploy/debian/postinst
  preremove: deploy/debian/prerm
  postremove: deploy/debian/postrm
