package client_test

import (
	"context"
	"fmt"
	"log"

	"github.com/queuebook/queuebook/kernel/client"
)

// This needs the queuebook program on the PATH.
func Example() {
	ctx := context.Background()
	k, err := client.Start(ctx, "queuebook", "")
	if err != nil {
		log.Fatal(err)
	}
	defer k.Close()

	_, err = k.Execute(ctx, "fmt.Println(queueing.ErlangB(10, 5))", func(o client.Output) {
		if printed, ok := o.(client.Stream); ok {
			fmt.Print(printed.Text)
		}
	})
	if err != nil {
		log.Print(err)
	}
}
