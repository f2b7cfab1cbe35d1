package kernel_test

import (
	"context"
	"flag"
	"log"

	"github.com/queuebook/queuebook/kernel"
)

// A program that Jupyter can start as a kernel.
func ExampleServe() {
	connectionFile := flag.String("f", "", "the connection file that Jupyter wrote")
	flag.Parse()
	if err := kernel.Serve(context.Background(), *connectionFile); err != nil {
		log.Fatal(err)
	}
}
