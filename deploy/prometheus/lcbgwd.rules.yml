# Alerts for lcbgwd. After an edit, run: promtool test rules lcbgwd.rules.test.yml
groups:
  - name: lcbgwd
    rules:
      - alert: LCCGatewayUnreachable
        expr: up{job="lcbgwd"} == 0
        for: 2m
        labels: {severity: critical}
        annotations:
          summary: The gateway at {{ $labels.instance }} does not answer.
          description: Check that the machine is on, `systemctl status lcbgwd`, and that `allow` lets Prometheus in.

      - alert: LCCGatewayRestarting
        expr: changes(lcbgw_start_time_seconds[30m]) >= 3
        labels: {severity: warning}
        annotations:
          summary: The gateway at {{ $labels.instance }} keeps restarting.
          description: Look for the cause in `journalctl -u lcbgwd`, and check the power supply.

      - alert: LCCReloadFailed
        expr: lcbgw_config_last_reload_successful == 0
        for: 5m
        labels: {severity: warning}
        annotations:
          summary: The gateway at {{ $labels.instance }} refused its edited file.
          description: It runs on with the old settings, and may not start again. `lcbgwd status` says why.

      - alert: LCCPortDown
        expr: lcbgw_port_state{state="down"} == 1
        for: 2m
        labels: {severity: critical}
        annotations:
          summary: Port {{ $labels.port }} of segment {{ $labels.segment }} on {{ $labels.instance }} is absent or down.
          description: Check the HAT and its overlay, or that the adapter is plugged in.

      - alert: LCCPortStalled
        expr: lcbgw_port_state{state="stalled"} == 1
        for: 5m
        labels: {severity: warning}
        annotations:
          summary: Port {{ $labels.port }} of segment {{ $labels.segment }} on {{ $labels.instance }} takes no frames.
          description: Check that the layout has power, that the cable is plugged in, and that both ends are terminated.

      - alert: LCCBusOff
        expr: |
          max without (state) (lcbgw_can_controller_state{state="bus_off"}) == 1
          or sum without (class) (increase(lcbgw_can_error_frames_total{class="bus_off"}[5m])) > 0
        labels: {severity: critical}
        annotations:
          summary: The controller of {{ $labels.port }} of segment {{ $labels.segment }} on {{ $labels.instance }} went bus-off.
          description: Look for a short in the cable, missing termination, or a wrong bitrate or oscillator.

      - alert: LCCBusErrors
        expr: sum without (state) (lcbgw_can_controller_state{state=~"error_warning|error_passive"}) > 0
        for: 5m
        labels: {severity: warning}
        annotations:
          summary: The controller of {{ $labels.port }} of segment {{ $labels.segment }} on {{ $labels.instance }} counts many errors.
          description: Check the termination, the cables and the oscillator in the overlay. The status page names the likely cause.

      - alert: LCCReceiveOverruns
        expr: increase(lcbgw_can_overruns_total[10m]) > 0
        labels: {severity: warning}
        annotations:
          summary: Frames from {{ $labels.port }} of segment {{ $labels.segment }} on {{ $labels.instance }} were lost in the {{ $labels.buffer }}.
          description: The machine reads the bus too slowly. Take other work off it, or use a controller with a larger buffer.

      - alert: LCCBusNearlyFull
        expr: rate(lcbgw_bus_bit_times_total[2m]) / lcbgw_bus_bitrate > 0.7
        for: 10m
        labels: {severity: warning}
        annotations:
          summary: The bus on {{ $labels.port }} of segment {{ $labels.segment }} on {{ $labels.instance }} is {{ $value | humanizePercentage }} full.
          description: Look in the monitor for a node that floods it, or split the bus into two segments.

      - alert: LCCTrafficLost
        expr: increase(lcbgw_discards_total{reason=~"overload|event_overload|no_alias|limit"}[10m]) > 0
        labels: {severity: critical}
        annotations:
          summary: The gateway at {{ $labels.instance }} lost traffic ({{ $labels.reason }}).
          description: A bus or a table is full. Look in the monitor for a node that floods the layout.

      - alert: LCCUplinkDown
        expr: lcbgw_connections{state="down"} > 0
        for: 5m
        labels: {severity: warning}
        annotations:
          summary: An uplink of the gateway at {{ $labels.instance }} is down.
          description: Check that the hub or gateway at its other end is running. `lcbgwd status` names it.

      - alert: LCCClientsDropped
        # Three or more; increase() extrapolates a little.
        expr: sum without (reason) (increase(lcbgw_disconnects_total{reason=~"stopped_reading|too_slow"}[30m])) > 2.5
        labels: {severity: warning}
        annotations:
          summary: The gateway at {{ $labels.instance }} keeps dropping clients that fall behind.
          description: Check the WiFi, and the computers that the log names.

      - alert: LCCDuplicateNodeID
        expr: lcbgw_problems{kind="duplicate_node_id"} > 0
        labels: {severity: critical}
        annotations:
          summary: Two nodes at the gateway {{ $labels.instance }} have the same node ID.
          description: Give one of them another ID. The status page says which they are.

      - alert: LCCNodeSilent
        # Unlike lcbgw_silent_nodes, this leaves out JMRI and the nodes that another gateway reports.
        expr: lcbgw_problems{kind="node_silent"} > 0
        for: 2m
        labels: {severity: warning}
        annotations:
          summary: A node at the gateway {{ $labels.instance }} no longer answers.
          description: Check its power and its cable. The status page says which it is.

      - alert: LCCNodeRestarting
        expr: lcbgw_problems{kind="node_restarting"} > 0
        labels: {severity: warning}
        annotations:
          summary: A node at the gateway {{ $labels.instance }} keeps restarting.
          description: Check its power supply, and look for a short circuit. The status page says which it is.

      - alert: LCCBrownout
        expr: lcbgw_problems{kind="brownout"} > 0
        labels: {severity: warning}
        annotations:
          summary: A node at the gateway {{ $labels.instance }} has reported a brownout.
          description: Measure the voltage at that board under load. The status page says which it is.

      - alert: LCCOtherGatewayVanished
        expr: lcbgw_other_gateway_state{state="vanished"} == 1
        for: 2m
        labels: {severity: critical}
        annotations:
          summary: The gateway {{ $labels.name }} has vanished, as seen from {{ $labels.instance }}.
          description: Check its power and its network. If it is gone for good, run `lcbgwd forget` where it had joined.

      - alert: LCCOtherGatewayProblem
        expr: lcbgw_other_gateway_problems > 0
        for: 2m
        labels: {severity: warning}
        annotations:
          summary: The gateway {{ $labels.name }} reports a problem, as seen from {{ $labels.instance }}.
          description: The status page of either says what it is.

      - alert: LCCLoopBlocked
        expr: lcbgw_problems{kind="loop_blocked"} > 0
        for: 5m
        labels: {severity: info}
        annotations:
          summary: The gateway at {{ $labels.instance }} blocks a link that closes a loop.
          description: Traffic flows over the other path. Unless the link is meant as a spare, remove it.
