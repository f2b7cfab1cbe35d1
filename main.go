// Queuebook is a Jupyter kernel for queueing theory. This is its command line.
package main

import (
	"errors"
	"fmt"
	"os"
	"runtime"
	"strings"

	"github.com/spf13/cobra"

	"github.com/queuebook/queuebook/install"
	"github.com/queuebook/queuebook/kernel"
)

func main() {
	stderr := os.Stderr // the kernel replaces it
	if err := rootCommand().Execute(); err != nil {
		fmt.Fprintln(stderr, "queuebook:", oneLine(err))
		os.Exit(1)
	}
}

func oneLine(err error) string {
	var lines []string
	for line := range strings.Lines(err.Error()) {
		if line = strings.TrimSpace(line); line != "" {
			lines = append(lines, line)
		}
	}
	return strings.Join(lines, " ")
}

func rootCommand() *cobra.Command {
	root := &cobra.Command{
		Use:               "queuebook",
		Short:             "Queuebook is a Jupyter kernel for queueing theory, with cells in Go",
		Version:           versionText(),
		SilenceErrors:     true,
		SilenceUsage:      true,
		CompletionOptions: cobra.CompletionOptions{HiddenDefaultCmd: true},
	}
	root.SetVersionTemplate("{{.Version}}\n")
	root.SetFlagErrorFunc(func(cmd *cobra.Command, err error) error {
		return fmt.Errorf("%w; see %q", err, cmd.CommandPath()+" --help")
	})
	root.AddCommand(installCommand(), uninstallCommand(), kernelCommand(), versionCommand())
	return root
}

func installCommand() *cobra.Command {
	cmd, options := kernelspecCommand(install.Install, "Installed the kernel in")
	cmd.Use, cmd.Short = "install", "Register the kernel with Jupyter"
	cmd.Flags().StringVar(&options.DisplayName, "display-name", "", "the `TEXT` in Jupyter's menus (default \"Queuebook (Go)\")")
	return cmd
}

func uninstallCommand() *cobra.Command {
	cmd, _ := kernelspecCommand(install.Uninstall, "Removed the kernel from")
	cmd.Use, cmd.Short = "uninstall", "Remove the kernel from Jupyter"
	return cmd
}

// kernelspecCommand returns a command with the flags that locate a kernelspec.
func kernelspecCommand(act func(install.Options) (string, error), done string) (*cobra.Command, *install.Options) {
	var options install.Options
	var user bool
	cmd := &cobra.Command{
		Args: cobra.NoArgs,
		RunE: func(cmd *cobra.Command, _ []string) error {
			prefixed := cmd.Flags().Changed("prefix")
			switch {
			case user && options.SysPrefix, prefixed && (user || options.SysPrefix):
				return errors.New("give only one of --user, --sys-prefix and --prefix")
			case prefixed && options.Prefix == "":
				return errors.New("--prefix is empty; give a folder")
			}
			dir, err := act(options)
			if err == nil {
				fmt.Fprintln(cmd.OutOrStdout(), done, dir)
			}
			return err
		},
	}
	cmd.Flags().BoolVar(&user, "user", false, "in your own Jupyter folder (the default)")
	cmd.Flags().BoolVar(&options.SysPrefix, "sys-prefix", false, "in the active Python environment")
	cmd.Flags().StringVar(&options.Prefix, "prefix", "", "in `DIR`/share/jupyter/kernels")
	cmd.Flags().StringVar(&options.Name, "name", "queuebook", "the `NAME` by which notebooks ask for the kernel")
	return cmd, &options
}

func kernelCommand() *cobra.Command {
	var file string
	cmd := &cobra.Command{
		Use:   "kernel -f FILE",
		Short: "Serve as a kernel; Jupyter runs this for you",
		// Clients such as "jupyter run" and qtconsole append arguments of their own.
		Args:               cobra.ArbitraryArgs,
		FParseErrWhitelist: cobra.FParseErrWhitelist{UnknownFlags: true},
		RunE: func(cmd *cobra.Command, _ []string) error {
			if file == "" {
				return errors.New("kernel needs -f FILE, the connection file that Jupyter writes")
			}
			return kernel.Serve(cmd.Context(), file)
		},
	}
	cmd.Flags().StringVarP(&file, "connection-file", "f", "", "Jupyter's connection `FILE`")
	return cmd
}

func versionCommand() *cobra.Command {
	return &cobra.Command{
		Use:   "version",
		Short: "Print the version",
		Args:  cobra.NoArgs,
		Run:   func(cmd *cobra.Command, _ []string) { fmt.Fprintln(cmd.OutOrStdout(), versionText()) },
	}
}

func versionText() string {
	return fmt.Sprintf("queuebook %s (%s, %s/%s)", kernel.Version(), runtime.Version(), runtime.GOOS, runtime.GOARCH)
}
