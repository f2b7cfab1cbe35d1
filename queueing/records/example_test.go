package records_test

import (
	"fmt"
	"log"
	"os"
	"path/filepath"

	"github.com/queuebook/queuebook/queueing"
	"github.com/queuebook/queuebook/queueing/records"
)

// save writes a file for an example to read.
func save(text string) (path string, remove func()) {
	folder, err := os.MkdirTemp("", "records")
	if err != nil {
		log.Fatal(err)
	}
	path = filepath.Join(folder, "calls.csv")
	if err := os.WriteFile(path, []byte(text), 0o600); err != nil {
		log.Fatal(err)
	}
	return path, func() { os.RemoveAll(folder) }
}

func ExampleRead() {
	path, remove := save("Arrival;Talk\n17.03.2026 09:01:30;0:03:20\n17.03.2026 09:00:00;61,5\nTotal;261,5\n")
	defer remove()

	calls, err := records.Read(path, records.Columns{Arrival: "arrival", Service: "talk"})
	if err != nil {
		log.Fatal(err)
	}
	fmt.Println(calls.Gaps(), calls.Services())
	fmt.Println(calls.Notes()[0])
	// Output:
	// [90] [61.5 200]
	// Not data, and left out: row 4 (a total).
}

func ExampleVolumes_Plan() {
	path, remove := save("Start,Calls,AHT\n09:00,60,180\n09:30,100,180\n")
	defer remove()

	day, err := records.ReadVolumes(path, records.VolumeColumns{Start: "start", Volume: "calls", Service: "aht"})
	if err != nil {
		log.Fatal(err)
	}
	plan, err := day.Plan(queueing.Target{ServiceLevel: 0.8, Within: 20}, 0.3)
	if err != nil {
		log.Fatal(err)
	}
	for _, row := range plan.Rows {
		fmt.Println(row.Label, row.Agents, row.Scheduled)
	}
	// Output:
	// 09:00 9 13
	// 09:30 14 20
}
