<?xml version="1.0"?>
<cdi xmlns:xsi="http://www.w3.org/2001/XMLSchema-instance" xsi:noNamespaceSchemaLocation="https://openlcb.org/schema/cdi/1/4/cdi.xsd">
<identification>
<manufacturer>{manufacturer}</manufacturer>
<model>{model}</model>
<hardwareVersion>{hardware}</hardwareVersion>
<softwareVersion>{software}</softwareVersion>
</identification>
<segment space="253" origin="1">
<name>Status</name>
<description>This is for reading only. The settings are in the gateway's configuration file.</description>
<group>
<name>Gateway</name>
<hints><readOnly/></hints>
<string size="64"><name>Name</name></string>
<string size="64"><name>Version</name></string>
<string size="128"><name>Status page</name></string>
<string size="128"><name>State</name></string>
<string size="128"><name>Other gateways</name></string>
</group>
<group replication="8">
<name>Problems</name>
<description>The gravest comes first.</description>
<repname>Problem</repname>
<hints><readOnly/></hints>
<string size="512"><name>What is wrong</name></string>
<string size="512"><name>What to do</name></string>
</group>
<group replication="8">
<name>Ports</name>
<repname>Port</repname>
<hints><readOnly/></hints>
<string size="128"><name>State</name></string>
</group>
<group>
<name>Health events</name>
<description>These are zero unless health_events is on.</description>
<hints><readOnly/></hints>
<eventid><name>All is well</name></eventid>
<eventid><name>There is a problem</name></eventid>
</group>
</segment>
</cdi>
