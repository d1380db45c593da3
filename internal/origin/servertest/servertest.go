// Package servertest starts real servers on loopback, for tests and benchmarks.
package servertest

import (
	"errors"
	"fmt"
	"net"
	"os"
	"os/exec"
	"path/filepath"
	"runtime"
	"strings"
	"time"
)

// Server is a running server.
type Server struct {
	Address string
	// Folder has the server's own files, and goes when it stops.
	Folder  string
	process *exec.Cmd
	exited  chan struct{}
}

// environment is the process's own, from before a test changed HOME.
var environment = os.Environ()

// start runs the command that prepare returns for the path of a program, and
// waits until that listens.
func start(name string, prepare func(s *Server, program string) (*exec.Cmd, error)) (_ *Server, err error) {
	_, here, _, _ := runtime.Caller(0)
	find := exec.Command(filepath.Join(filepath.Dir(here), "../../../scripts/server.sh"), name)
	find.Env, find.Stderr = environment, os.Stderr
	program, err := find.Output()
	if err != nil {
		return nil, fmt.Errorf("finding %s: %w", name, err)
	}
	s := &Server{exited: make(chan struct{})}
	if s.Address, err = UnusedAddress(); err != nil {
		return nil, err
	}
	if s.Folder, err = PublicFolder(); err != nil {
		return nil, err
	}
	if s.process, err = prepare(s, strings.TrimSpace(string(program))); err == nil {
		s.process.Env, s.process.Stderr = []string{"HOME=" + s.Folder}, os.Stderr
		err = s.process.Start()
	}
	if err != nil {
		return nil, errors.Join(err, os.RemoveAll(s.Folder))
	}
	go func() {
		_ = s.process.Wait()
		close(s.exited)
	}()
	for deadline := time.After(time.Minute); ; {
		if conn, err := net.Dial("tcp", s.Address); err == nil {
			return s, conn.Close()
		}
		select {
		case <-time.After(5 * time.Millisecond):
			continue
		case <-s.exited:
		case <-deadline:
		}
		s.Stop()
		return nil, fmt.Errorf("%s did not start", name)
	}
}

// Stop ends the server and waits for that.
func (s *Server) Stop() {
	_ = s.process.Process.Kill()
	<-s.exited
	_ = os.RemoveAll(s.Folder)
}

// UnusedAddress returns a loopback address at which nothing listens.
func UnusedAddress() (string, error) {
	listener, err := net.Listen("tcp", "127.0.0.1:0")
	if err != nil {
		return "", err
	}
	return listener.Addr().String(), listener.Close()
}

// PublicFolder makes a temporary folder that the user of [OpenSSH] can read.
func PublicFolder() (string, error) {
	folder, err := os.MkdirTemp("", "h5read-served-")
	if err != nil {
		return "", err
	}
	return folder, os.Chmod(folder, 0o755)
}

// Without a master process, nginx does not switch to a user who cannot read the folder.
const nginxConfig = `daemon off; master_process off; pid nginx.pid; error_log stderr crit;
events {}
http {
	log_format sent '$request_method $connection $body_bytes_sent';
	access_log access.log sent;
	client_body_temp_path tmp; proxy_temp_path tmp; fastcgi_temp_path tmp; uwsgi_temp_path tmp; scgi_temp_path tmp;
	gzip on; gzip_types *; sendfile on;
	server {
		listen %s;
		root %q;
		location ~ ^/moved(/.*) { return 302 $1; }
		location /forbidden/ { return 403; }
		location /whole/ { alias %[2]q; max_ranges 0; }
	}
}`

// Nginx serves a folder, also behind /moved/, and without ranges behind /whole/.
// It refuses /forbidden/, and logs to access.log in its own folder.
func Nginx(folder string) (*Server, error) {
	return start("nginx", func(s *Server, program string) (*exec.Cmd, error) {
		config := fmt.Appendf(nil, nginxConfig, s.Address, folder+"/")
		return exec.Command(program, "-p", s.Folder, "-c", "nginx.conf", "-e", "stderr"),
			os.WriteFile(filepath.Join(s.Folder, "nginx.conf"), config, 0o600)
	})
}

// The only account of [S3], and its region.
const (
	AccessKey = "dummy-SECRET-access"
	SecretKey = "dummy/SECRET+key"
	Region    = "eu-north-1"
)

// S3 serves the folders in a folder as buckets, and checks signatures.
func S3(folder string) (*Server, error) {
	return start("versitygw", func(s *Server, program string) (*exec.Cmd, error) {
		return exec.Command(program, "--quiet", "--keep-alive", "--port", s.Address,
			"--access", AccessKey, "--secret", SecretKey, "--region", Region, "posix", "--sidecar", s.Folder, folder), nil
	})
}
