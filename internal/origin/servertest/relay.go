package servertest

import (
	"cmp"
	"io"
	"math"
	"net"
	"slices"
	"sync/atomic"
	"time"
)

// Relay stands between clients and a server, as a network would.
type Relay struct {
	Address string
	// Sent counts the bytes that clients were given, and Connections those that they made.
	Sent, Connections atomic.Int64
	// CutAfter, if set, is how many bytes a new connection gets before it is cut.
	CutAfter atomic.Int64
	// Budget, if set, is how many bytes all connections get before each is cut.
	Budget atomic.Int64

	listener net.Listener
	server   string
	delay    time.Duration
}

// NewRelay starts a relay that delays all that clients send, and so each request.
func NewRelay(server string, delay time.Duration) (*Relay, error) {
	listener, err := net.Listen("tcp", "127.0.0.1:0")
	if err != nil {
		return nil, err
	}
	r := &Relay{Address: listener.Addr().String(), listener: listener, server: server, delay: delay}
	go func() {
		for client, err := listener.Accept(); err == nil; client, err = listener.Accept() {
			r.Connections.Add(1)
			go r.serve(client)
		}
	}()
	return r, nil
}

// Stop refuses further connections.
func (r *Relay) Stop() { _ = r.listener.Close() }

func (r *Relay) serve(client net.Conn) {
	defer func() { _ = client.Close() }()
	server, err := net.Dial("tcp", r.server)
	if err != nil {
		return
	}
	defer func() { _ = server.Close() }()
	go r.forward(server, client)
	piece, left := make([]byte, 256<<10), cmp.Or(r.CutAfter.Load(), math.MaxInt64)
	for left > 0 {
		n, err := server.Read(piece[:min(int64(len(piece)), left)])
		if sent := r.Sent.Add(int64(n)); err != nil || sent > cmp.Or(r.Budget.Load(), math.MaxInt64) {
			return
		}
		if _, err := client.Write(piece[:n]); err != nil {
			return
		}
		left -= int64(n)
	}
}

// forward holds each piece back without holding up the next.
func (r *Relay) forward(server io.WriteCloser, client io.Reader) {
	type piece struct {
		data []byte
		due  time.Time
	}
	pieces := make(chan piece, 4096)
	defer close(pieces)
	go func() {
		for p := range pieces {
			time.Sleep(time.Until(p.due))
			_, _ = server.Write(p.data)
		}
		_ = server.Close()
	}()
	buffer := make([]byte, 32<<10)
	for n, err := client.Read(buffer); err == nil; n, err = client.Read(buffer) {
		pieces <- piece{slices.Clone(buffer[:n]), time.Now().Add(r.delay)}
	}
}
