package notebooks_test

import (
	"context"
	"fmt"
	"log"
	"os"
	"path/filepath"

	"github.com/queuebook/queuebook/notebooks"
)

func ExampleWriteExamples() {
	dir, err := os.MkdirTemp("", "course")
	if err != nil {
		log.Fatal(err)
	}
	defer os.RemoveAll(dir)
	if err := os.WriteFile(filepath.Join(dir, "tour.ipynb"), []byte("a student's work"), 0o666); err != nil {
		log.Fatal(err)
	}

	examples, err := notebooks.WriteExamples(dir, false)
	if err != nil {
		log.Fatal(err)
	}
	for _, e := range examples {
		if e.Kept {
			fmt.Println("kept", filepath.Base(e.Path))
		}
	}
	// Output: kept tour.ipynb
}

// This needs the queuebook program on the PATH.
func ExampleJob_Write() {
	job := notebooks.Job{Notebook: "tour.ipynb", Executable: "queuebook", Parameters: []string{"callsPerHour=900"}, NoInput: true}
	if err := job.Write(context.Background(), "monday.html"); err != nil {
		log.Fatal(err)
	}
}
