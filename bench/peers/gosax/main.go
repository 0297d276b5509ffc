// Command gosax prints the number of elements in a file. It is a module of its own, so that
// talstream does not depend on the parser.
package main

import (
	"fmt"
	"log"
	"os"

	"github.com/orisano/gosax"
)

func main() {
	if len(os.Args) != 2 {
		log.Fatal("usage: gosax FILE.xml")
	}
	file, err := os.Open(os.Args[1])
	if err != nil {
		log.Fatal(err)
	}
	elements := 0
	for r := gosax.NewReader(file); ; {
		event, err := r.Event()
		if err != nil {
			log.Fatal(err)
		}
		switch event.Type() {
		case gosax.EventStart:
			elements++
		case gosax.EventEOF:
			fmt.Println(elements)
			return
		}
	}
}
