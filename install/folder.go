package install

import (
	"cmp"
	"errors"
	"fmt"
	"os"
	"os/exec"
	"path/filepath"
	"regexp"
	"runtime"
	"strings"
)

const defaultName = "queuebook"

// name is in lower case, as Jupyter compares it.
func (o Options) name() string { return strings.ToLower(cmp.Or(o.Name, defaultName)) }

func (o Options) displayName() string {
	switch {
	case o.DisplayName != "":
		return o.DisplayName
	case o.name() != defaultName:
		return "Queuebook (" + o.name() + ")"
	}
	return "Queuebook (Go)"
}

// folder returns the kernelspec's absolute path.
func (o Options) folder() (dir string, err error) {
	if !regexp.MustCompile(`^[a-z0-9][a-z0-9._-]*$`).MatchString(o.name()) {
		return "", fmt.Errorf("the name %q is not one that Jupyter accepts; start with a letter or digit, and use only those and . _ -", o.Name)
	}
	switch {
	case o.SysPrefix && o.Prefix != "":
		return "", errors.New("both Prefix and SysPrefix are set; choose one")
	case o.SysPrefix:
		if o.Prefix, err = pythonPrefix(); err != nil {
			return "", err
		}
	}
	data := filepath.Join(o.Prefix, "share", "jupyter")
	if o.Prefix == "" {
		if data, err = userData(runtime.GOOS); err != nil {
			return "", err
		}
	}
	return filepath.Abs(filepath.Join(data, "kernels", o.name()))
}

// userData is the folder that "jupyter --data-dir" prints.
func userData(goos string) (string, error) {
	if dir := os.Getenv("JUPYTER_DATA_DIR"); dir != "" {
		return dir, nil
	}
	base, underHome := os.Getenv("XDG_DATA_HOME"), ".local/share/jupyter"
	switch goos {
	case "darwin":
		base, underHome = "", "Library/Jupyter"
	case "windows":
		base, underHome = os.Getenv("APPDATA"), ".jupyter/data"
	}
	if base != "" {
		return filepath.Join(base, "jupyter"), nil
	}
	home, err := os.UserHomeDir()
	if err != nil {
		return "", fmt.Errorf("cannot find your Jupyter folder: %w; set JUPYTER_DATA_DIR or use --prefix", err)
	}
	return filepath.Join(home, underHome), nil
}

// pythonPrefix is sys.prefix of the active environment.
func pythonPrefix() (string, error) {
	if prefix := cmp.Or(os.Getenv("VIRTUAL_ENV"), os.Getenv("CONDA_PREFIX")); prefix != "" {
		return prefix, nil
	}
	for _, python := range []string{"python3", "python"} {
		out, err := exec.Command(python, "-X", "utf8", "-c", "import sys; print(sys.prefix)").Output()
		if prefix := strings.TrimSpace(string(out)); err == nil && prefix != "" {
			return prefix, nil
		}
	}
	return "", errors.New("--sys-prefix found no Python environment; activate one, or use --prefix")
}
