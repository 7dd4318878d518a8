rule_files:
  - lcbgwd.rules.yml

evaluation_interval: 1m

tests:
  - name: one missed scrape is no outage, and other jobs are not ours
    interval: 1m
    input_series:
      - series: up{instance="pi:12020",job="lcbgwd"}
        values: 1 0 1 1 0 0 0 0 1
      - series: up{instance="pi:9100",job="node"}
        values: 0x8
    alert_rule_test:
      - {eval_time: 1m, alertname: LCCGatewayUnreachable, exp_alerts: []}
      - {eval_time: 5m, alertname: LCCGatewayUnreachable, exp_alerts: []}
      - {eval_time: 8m, alertname: LCCGatewayUnreachable, exp_alerts: []}
      - eval_time: 7m
        alertname: LCCGatewayUnreachable
        exp_alerts:
          - exp_labels: {instance: "pi:12020", job: lcbgwd, severity: critical}
            exp_annotations:
              summary: The gateway at pi:12020 does not answer.
              description: Check that the machine is on, `systemctl status lcbgwd`, and that `allow` lets Prometheus in.

  - name: two restarts pass, and a third does not
    interval: 1m
    input_series:
      - series: lcbgw_start_time_seconds{instance="pi:12020",job="lcbgwd"}
        values: 0 0 100 100 200 200 300x40
    alert_rule_test:
      - {eval_time: 5m, alertname: LCCGatewayRestarting, exp_alerts: []}
      - {eval_time: 40m, alertname: LCCGatewayRestarting, exp_alerts: []}
      - eval_time: 6m
        alertname: LCCGatewayRestarting
        exp_alerts:
          - exp_labels: {instance: "pi:12020", job: lcbgwd, severity: warning}
            exp_annotations:
              summary: The gateway at pi:12020 keeps restarting.
              description: Look for the cause in `journalctl -u lcbgwd`, and check the power supply.

  - name: a bad edit that is mended at once passes
    interval: 1m
    input_series:
      - series: lcbgw_config_last_reload_successful{instance="pi:12020",job="lcbgwd"}
        values: 1 0 0 1 0x6 1
    alert_rule_test:
      - {eval_time: 2m, alertname: LCCReloadFailed, exp_alerts: []}
      - {eval_time: 8m, alertname: LCCReloadFailed, exp_alerts: []}
      - {eval_time: 11m, alertname: LCCReloadFailed, exp_alerts: []}
      - eval_time: 10m
        alertname: LCCReloadFailed
        exp_alerts:
          - exp_labels: {instance: "pi:12020", job: lcbgwd, severity: warning}
            exp_annotations:
              summary: The gateway at pi:12020 refused its edited file.
              description: It runs on with the old settings, and may not start again. `lcbgwd status` says why.

  - name: a short replug passes
    interval: 1m
    input_series:
      - series: lcbgw_port_state{instance="pi:12020",job="lcbgwd",segment="main",port="can0",state="down"}
        values: 0 1 0 1 1 1 1 0
      - series: lcbgw_port_state{instance="pi:12020",job="lcbgwd",segment="main",port="can0",state="up"}
        values: 1 0 1 0 0 0 0 1
    alert_rule_test:
      - {eval_time: 1m, alertname: LCCPortDown, exp_alerts: []}
      - {eval_time: 4m, alertname: LCCPortDown, exp_alerts: []}
      - {eval_time: 7m, alertname: LCCPortDown, exp_alerts: []}
      - eval_time: 6m
        alertname: LCCPortDown
        exp_alerts:
          - exp_labels: {segment: main, port: can0, state: down, instance: "pi:12020", job: lcbgwd, severity: critical}
            exp_annotations:
              summary: Port can0 of segment main on pi:12020 is absent or down.
              description: Check the HAT and its overlay, or that the adapter is plugged in.

  - name: a power cycle of the layout passes
    interval: 1m
    input_series:
      - series: lcbgw_port_state{instance="pi:12020",job="lcbgwd",segment="main",port="can0",state="stalled"}
        values: 0 1 1 0 1x6 0
    alert_rule_test:
      - {eval_time: 2m, alertname: LCCPortStalled, exp_alerts: []}
      - {eval_time: 8m, alertname: LCCPortStalled, exp_alerts: []}
      - {eval_time: 11m, alertname: LCCPortStalled, exp_alerts: []}
      - eval_time: 10m
        alertname: LCCPortStalled
        exp_alerts:
          - exp_labels: {segment: main, port: can0, state: stalled, instance: "pi:12020", job: lcbgwd, severity: warning}
            exp_annotations:
              summary: Port can0 of segment main on pi:12020 takes no frames.
              description: Check that the layout has power, that the cable is plugged in, and that both ends are terminated.

  - name: a bus-off is seen whether it ends between two scrapes or lasts
    interval: 1m
    input_series:
      - series: lcbgw_can_error_frames_total{instance="pi:12020",job="lcbgwd",segment="main",port="can0",class="bus_off"}
        values: 0 0 1x9 2x15
      - series: lcbgw_can_controller_state{instance="pi:12020",job="lcbgwd",segment="main",port="can0",state="bus_off"}
        values: 0x11 1x15
    alert_rule_test:
      - {eval_time: 1m, alertname: LCCBusOff, exp_alerts: []}
      - {eval_time: 10m, alertname: LCCBusOff, exp_alerts: []}
      - eval_time: 3m
        alertname: LCCBusOff
        exp_alerts: &bus_off
          - exp_labels: {segment: main, port: can0, instance: "pi:12020", job: lcbgwd, severity: critical}
            exp_annotations:
              summary: The controller of can0 of segment main on pi:12020 went bus-off.
              description: Look for a short in the cable, missing termination, or a wrong bitrate or oscillator.
      - {eval_time: 13m, alertname: LCCBusOff, exp_alerts: *bus_off}
      - {eval_time: 25m, alertname: LCCBusOff, exp_alerts: *bus_off}

  - name: moving between warning and passive is one fault
    interval: 1m
    input_series:
      - series: lcbgw_can_controller_state{instance="pi:12020",job="lcbgwd",segment="main",port="can0",state="error_warning"}
        values: 0 1 0 1 0 1 0 1 0
      - series: lcbgw_can_controller_state{instance="pi:12020",job="lcbgwd",segment="main",port="can0",state="error_passive"}
        values: 0 0 1 0 1 0 1 0 0
      - series: lcbgw_can_controller_state{instance="pi:12020",job="lcbgwd",segment="main",port="can0",state="error_active"}
        values: 1 0x6 1
    alert_rule_test:
      - {eval_time: 5m, alertname: LCCBusErrors, exp_alerts: []}
      - {eval_time: 8m, alertname: LCCBusErrors, exp_alerts: []}
      - eval_time: 7m
        alertname: LCCBusErrors
        exp_alerts:
          - exp_labels: {segment: main, port: can0, instance: "pi:12020", job: lcbgwd, severity: warning}
            exp_annotations:
              summary: The controller of can0 of segment main on pi:12020 counts many errors.
              description: Check the termination, the cables and the oscillator in the overlay. The status page names the likely cause.

  - name: old overruns pass, and new ones do not
    interval: 1m
    input_series:
      - series: lcbgw_can_overruns_total{instance="pi:12020",job="lcbgwd",segment="main",port="can0",buffer="controller"}
        values: 7x4 9x15
    alert_rule_test:
      - {eval_time: 4m, alertname: LCCReceiveOverruns, exp_alerts: []}
      - {eval_time: 18m, alertname: LCCReceiveOverruns, exp_alerts: []}
      - eval_time: 6m
        alertname: LCCReceiveOverruns
        exp_alerts:
          - exp_labels: {segment: main, port: can0, buffer: controller, instance: "pi:12020", job: lcbgwd, severity: warning}
            exp_annotations:
              summary: Frames from can0 of segment main on pi:12020 were lost in the controller.
              description: The machine reads the bus too slowly. Take other work off it, or use a controller with a larger buffer.

  - name: half a bus passes, and four fifths for ten minutes do not
    interval: 1m
    input_series:
      - series: lcbgw_bus_bit_times_total{instance="pi:12020",job="lcbgwd",segment="main",port="can0"}
        values: 0+3750000x15 62250000+6000000x15
      - series: lcbgw_bus_bitrate{instance="pi:12020",job="lcbgwd",segment="main",port="can0"}
        values: 125000x31
    alert_rule_test:
      - {eval_time: 15m, alertname: LCCBusNearlyFull, exp_alerts: []}
      - {eval_time: 22m, alertname: LCCBusNearlyFull, exp_alerts: []}
      - eval_time: 30m
        alertname: LCCBusNearlyFull
        exp_alerts:
          - exp_labels: {segment: main, port: can0, instance: "pi:12020", job: lcbgwd, severity: warning}
            exp_annotations:
              summary: The bus on can0 of segment main on pi:12020 is 80% full.
              description: Look in the monitor for a node that floods it, or split the bus into two segments.

  - name: messages to absent nodes pass, and an overload does not
    interval: 1m
    input_series:
      - series: lcbgw_discards_total{instance="pi:12020",job="lcbgwd",reason="unknown_destination"}
        values: 0+5x20
      - series: lcbgw_discards_total{instance="pi:12020",job="lcbgwd",reason="overload"}
        values: 0x4 40x15
    alert_rule_test:
      - {eval_time: 4m, alertname: LCCTrafficLost, exp_alerts: []}
      - {eval_time: 18m, alertname: LCCTrafficLost, exp_alerts: []}
      - eval_time: 6m
        alertname: LCCTrafficLost
        exp_alerts:
          - exp_labels: {reason: overload, instance: "pi:12020", job: lcbgwd, severity: critical}
            exp_annotations:
              summary: The gateway at pi:12020 lost traffic (overload).
              description: A bus or a table is full. Look in the monitor for a node that floods the layout.

  - name: a short redial passes
    interval: 1m
    input_series:
      - series: lcbgw_connections{instance="pi:12020",job="lcbgwd",kind="openlcb_tcp_uplink",state="down"}
        values: 0 1 0 0 1x6 0
      - series: lcbgw_connections{instance="pi:12020",job="lcbgwd",kind="openlcb_tcp_uplink",state="up"}
        values: 2 1 2 2 1x6 2
    alert_rule_test:
      - {eval_time: 1m, alertname: LCCUplinkDown, exp_alerts: []}
      - {eval_time: 8m, alertname: LCCUplinkDown, exp_alerts: []}
      - {eval_time: 11m, alertname: LCCUplinkDown, exp_alerts: []}
      - eval_time: 10m
        alertname: LCCUplinkDown
        exp_alerts:
          - exp_labels: {kind: openlcb_tcp_uplink, state: down, instance: "pi:12020", job: lcbgwd, severity: warning}
            exp_annotations:
              summary: An uplink of the gateway at pi:12020 is down.
              description: Check that the hub or gateway at its other end is running. `lcbgwd status` names it.

  - name: normal disconnects and two drops pass, and a third does not
    interval: 1m
    input_series:
      - series: lcbgw_disconnects_total{instance="pi:12020",job="lcbgwd",reason="closed"}
        values: 0+3x80
      - series: lcbgw_disconnects_total{instance="pi:12020",job="lcbgwd",reason="too_slow"}
        values: 0x30 2x49
      - series: lcbgw_disconnects_total{instance="pi:12020",job="lcbgwd",reason="stopped_reading"}
        values: 0x35 1x44
    alert_rule_test:
      - {eval_time: 35m, alertname: LCCClientsDropped, exp_alerts: []}
      - {eval_time: 70m, alertname: LCCClientsDropped, exp_alerts: []}
      - eval_time: 37m
        alertname: LCCClientsDropped
        exp_alerts:
          - exp_labels: {instance: "pi:12020", job: lcbgwd, severity: warning}
            exp_annotations:
              summary: The gateway at pi:12020 keeps dropping clients that fall behind.
              description: Check the WiFi, and the computers that the log names.

  - name: only this kind of problem counts
    interval: 1m
    input_series:
      - series: lcbgw_problems{instance="pi:12020",job="lcbgwd",kind="duplicate_node_id"}
        values: 0 0 1 1 0
      - series: lcbgw_problems{instance="pi:12020",job="lcbgwd",kind="client_dropped"}
        values: 1x4
    alert_rule_test:
      - {eval_time: 1m, alertname: LCCDuplicateNodeID, exp_alerts: []}
      - {eval_time: 4m, alertname: LCCDuplicateNodeID, exp_alerts: []}
      - eval_time: 2m
        alertname: LCCDuplicateNodeID
        exp_alerts:
          - exp_labels: {kind: duplicate_node_id, instance: "pi:12020", job: lcbgwd, severity: critical}
            exp_annotations:
              summary: Two nodes at the gateway pi:12020 have the same node ID.
              description: Give one of them another ID. The status page says which they are.

  - name: a board that is unplugged for a moment passes, and a dead one does not
    interval: 1m
    input_series:
      - series: lcbgw_problems{instance="pi:12020",job="lcbgwd",kind="node_silent"}
        values: 0 1 1 0 1x3 0
      - series: lcbgw_silent_nodes{instance="pi:12020",job="lcbgwd"}
        values: 1 2 2 1 2x3 1
    alert_rule_test:
      - {eval_time: 2m, alertname: LCCNodeSilent, exp_alerts: []}
      - {eval_time: 5m, alertname: LCCNodeSilent, exp_alerts: []}
      - {eval_time: 8m, alertname: LCCNodeSilent, exp_alerts: []}
      - eval_time: 6m
        alertname: LCCNodeSilent
        exp_alerts:
          - exp_labels: {kind: node_silent, instance: "pi:12020", job: lcbgwd, severity: warning}
            exp_annotations:
              summary: A node at the gateway pi:12020 no longer answers.
              description: Check its power and its cable. The status page says which it is.

  - name: a board that keeps restarting
    interval: 1m
    input_series:
      - series: lcbgw_problems{instance="pi:12020",job="lcbgwd",kind="node_restarting"}
        values: 0 1 0
    alert_rule_test:
      - {eval_time: 0m, alertname: LCCNodeRestarting, exp_alerts: []}
      - {eval_time: 2m, alertname: LCCNodeRestarting, exp_alerts: []}
      - eval_time: 1m
        alertname: LCCNodeRestarting
        exp_alerts:
          - exp_labels: {kind: node_restarting, instance: "pi:12020", job: lcbgwd, severity: warning}
            exp_annotations:
              summary: A node at the gateway pi:12020 keeps restarting.
              description: Check its power supply, and look for a short circuit. The status page says which it is.

  - name: a loop during rewiring passes
    interval: 1m
    input_series:
      - series: lcbgw_problems{instance="pi:12020",job="lcbgwd",kind="loop_blocked"}
        values: 0 1 1 0 1x6 0
    alert_rule_test:
      - {eval_time: 2m, alertname: LCCLoopBlocked, exp_alerts: []}
      - {eval_time: 8m, alertname: LCCLoopBlocked, exp_alerts: []}
      - {eval_time: 11m, alertname: LCCLoopBlocked, exp_alerts: []}
      - eval_time: 10m
        alertname: LCCLoopBlocked
        exp_alerts:
          - exp_labels: {kind: loop_blocked, instance: "pi:12020", job: lcbgwd, severity: info}
            exp_annotations:
              summary: The gateway at pi:12020 blocks a link that closes a loop.
              description: Traffic flows over the other path. Unless the link is meant as a spare, remove it.

  - name: a brownout
    interval: 1m
    input_series:
      - series: lcbgw_problems{instance="pi:12020",job="lcbgwd",kind="brownout"}
        values: 0 1 0
    alert_rule_test:
      - {eval_time: 0m, alertname: LCCBrownout, exp_alerts: []}
      - eval_time: 1m
        alertname: LCCBrownout
        exp_alerts:
          - exp_labels: {kind: brownout, instance: "pi:12020", job: lcbgwd, severity: warning}
            exp_annotations:
              summary: A node at the gateway pi:12020 has reported a brownout.
              description: Measure the voltage at that board under load. The status page says which it is.

  - name: one group's gateway reboots and later vanishes, one leaves, and one has a problem
    interval: 1m
    input_series:
      - series: lcbgw_other_gateway_state{instance="pi:12020",job="lcbgwd",name="Yard",state="vanished"}
        values: 0 1 0 1x4
      - series: lcbgw_other_gateway_state{instance="pi:12020",job="lcbgwd",name="Loft",state="left"}
        values: 1x7
      - series: lcbgw_other_gateway_problems{instance="pi:12020",job="lcbgwd",name="Shed"}
        values: 0 1 0 2x4
    alert_rule_test:
      - {eval_time: 4m, alertname: LCCOtherGatewayVanished, exp_alerts: []}
      - {eval_time: 4m, alertname: LCCOtherGatewayProblem, exp_alerts: []}
      - eval_time: 5m
        alertname: LCCOtherGatewayVanished
        exp_alerts:
          - exp_labels: {name: Yard, state: vanished, instance: "pi:12020", job: lcbgwd, severity: critical}
            exp_annotations:
              summary: The gateway Yard has vanished, as seen from pi:12020.
              description: Check its power and its network. If it is gone for good, run `lcbgwd forget` where it had joined.
      - eval_time: 5m
        alertname: LCCOtherGatewayProblem
        exp_alerts:
          - exp_labels: {name: Shed, instance: "pi:12020", job: lcbgwd, severity: warning}
            exp_annotations:
              summary: The gateway Shed reports a problem, as seen from pi:12020.
              description: The status page of either says what it is.
