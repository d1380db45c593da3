package servertest

import (
	"fmt"
	"os"
	"os/exec"
	"os/user"
	"path/filepath"
	"strconv"
	"strings"
	"syscall"
)

const sshdConfig = `ListenAddress %[1]s
HostKey %[2]s/host_ecdsa
HostKey %[2]s/host_ed25519
HostCertificate %[2]s/host_ed25519-cert.pub
AuthorizedKeysFile %[2]s/identity.pub
TrustedUserCAKeys %[2]s/authority.pub
Subsystem sftp internal-sftp -R -d %[3]s
ForceCommand internal-sftp -R -d %[3]s
DisableForwarding yes
PasswordAuthentication no
KbdInteractiveAuthentication no
StrictModes no
PidFile none
LogLevel QUIET
`

// OpenSSH serves SFTP to the user that it returns, whose home is a [PublicFolder].
// The server's own folder has the key pairs identity, which may log in; host_ecdsa
// and host_ed25519; and authority, which certifies host_ed25519 and may certify users.
func OpenSSH(home string) (s *Server, name string, err error) {
	account, err := user.Current()
	// As root, sshd would want an account and a folder that only its package makes.
	if os.Getuid() == 0 {
		account, err = user.Lookup("daemon") // systemd reports nobody as locked
	}
	if err != nil {
		return nil, "", err
	}
	s, err = start("sshd", func(s *Server, program string) (*exec.Cmd, error) {
		config := fmt.Sprintf(sshdConfig, s.Address, s.Folder, home)
		script := `ssh-keygen -q -N '' -t ecdsa -f host_ecdsa
			for key in host_ed25519 identity authority; do ssh-keygen -q -N '' -t ed25519 -f $key; done
			ssh-keygen -q -s authority -h -I host -n 127.0.0.1 host_ed25519.pub
			cp "$1" .`
		// The user may be unable to reach an unpacked server, which since OpenSSH 9.8 has parts.
		for part, keyword := range map[string]string{"sshd-session": "SshdSessionPath", "sshd-auth": "SshdAuthPath"} {
			if _, err := os.Stat(filepath.Join(program, "../../lib/openssh", part)); err == nil {
				script += fmt.Sprintf("\ncp \"${1%%/sbin/sshd}/lib/openssh/%s\" .", part)
				config += keyword + " " + filepath.Join(s.Folder, part) + "\n"
			}
		}
		// Since then it also shuts out an address that has failed to log in.
		if strings.Contains(config, "SshdSessionPath") {
			config += "PerSourcePenalties no\n"
		}
		setUp := exec.Command("sh", "-ec", script+"\ncat >config\nchmod a+rX config *.pub sshd*\nchown $2 host_*", "sh", program, account.Uid)
		setUp.Dir, setUp.Stdin, setUp.Stderr = s.Folder, strings.NewReader(config), os.Stderr
		sshd := exec.Command(filepath.Join(s.Folder, "sshd"), "-D", "-e", "-f", filepath.Join(s.Folder, "config"))
		if os.Getuid() == 0 {
			uid, _ := strconv.Atoi(account.Uid)
			gid, _ := strconv.Atoi(account.Gid)
			sshd.SysProcAttr = &syscall.SysProcAttr{Credential: &syscall.Credential{Uid: uint32(uid), Gid: uint32(gid)}}
		}
		return sshd, setUp.Run()
	})
	return s, account.Username, err
}
