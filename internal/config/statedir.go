package config

// stateDir is a key with three meanings: a folder, none if it is empty, and the default if it is absent.
func stateDir() key[Config] {
	k := filePath("state_dir", func(c *Config) *string { return &c.Settings.StateDir })
	readPath, showPath := k.read, k.show
	k.read = func(r *reader, n *node, into *Config) {
		if _, isText := n.value.(string); !isText {
			r.fail(n, wrongType(n, `a folder's path, as in "/var/lib/lcbgwd", or "" to remember nothing`).Error())
			return
		}
		readPath(r, n, into)
		into.NoState = into.Settings.StateDir == ""
	}
	k.show = func(from *Config) string {
		if from.NoState {
			return `""`
		}
		return showPath(from)
	}
	return k
}

// OrStateDir takes a folder as the state directory, unless the file has chosen one or none.
func (c Config) OrStateDir(folder string) Config {
	if c.Settings.StateDir == "" && !c.NoState {
		c.Settings.StateDir = folder
	}
	return c
}
