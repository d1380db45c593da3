// Serve offers a folder over HTTP, S3 and SFTP on loopback, behind a delay.
//
// It prints how to reach the servers as a line of JSON. For each line of its input
// it then prints the bytes that they have sent, and it ends with its input.
package main

import (
	"bufio"
	"encoding/json"
	"flag"
	"fmt"
	"log"
	"os"

	"github.com/h5read/h5read/internal/origin/servertest"
)

func main() {
	if err := serve(); err != nil {
		log.Fatal(err)
	}
}

func serve() error {
	delay := flag.Duration("delay", 0, "added to each request")
	flag.Parse()
	facts := map[string]string{"access": servertest.AccessKey, "secret": servertest.SecretKey, "region": servertest.Region}
	var relays []*servertest.Relay
	for scheme, start := range map[string]func(string) (*servertest.Server, error){
		"http": servertest.Nginx,
		"s3":   servertest.S3,
		"sftp": func(folder string) (s *servertest.Server, err error) {
			if s, facts["user"], err = servertest.OpenSSH(folder); err == nil {
				facts["keys"] = s.Folder
			}
			return s, err
		},
	} {
		server, err := start(flag.Arg(0))
		if err != nil {
			return err
		}
		defer server.Stop()
		relay, err := servertest.NewRelay(server.Address, *delay)
		if err != nil {
			return err
		}
		facts[scheme], relays = relay.Address, append(relays, relay)
	}
	if err := json.NewEncoder(os.Stdout).Encode(facts); err != nil {
		return err
	}
	for lines := bufio.NewScanner(os.Stdin); lines.Scan(); {
		var sent int64
		for _, relay := range relays {
			sent += relay.Sent.Load()
		}
		fmt.Println(sent)
	}
	return nil
}
