package install_test

import (
	"fmt"
	"log"
	"os"
	"path/filepath"

	"github.com/queuebook/queuebook/install"
)

func Example() {
	prefix, err := os.MkdirTemp("", "environment")
	if err != nil {
		log.Fatal(err)
	}
	defer os.RemoveAll(prefix)

	options := install.Options{Prefix: prefix, Name: "course"}
	dir, err := install.Install(options)
	if err != nil {
		log.Fatal(err)
	}
	within, _ := filepath.Rel(prefix, dir)
	fmt.Println(filepath.ToSlash(within))

	_, err = install.Uninstall(options)
	fmt.Println(err)
	// Output:
	// share/jupyter/kernels/course
	// <nil>
}
