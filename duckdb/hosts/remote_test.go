package hosts

import (
	"encoding/json"
	"fmt"
	"os"
	"os/exec"
	"path/filepath"
	"strings"
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"
)

// serve offers run.h5 in a folder "bucket" on loopback, and returns how to reach the servers.
func serve(t *testing.T) (facts map[string]string) {
	// The SSH server may run as another user.
	folder, err := os.MkdirTemp("", "h5read-served-")
	require.NoError(t, err)
	t.Cleanup(func() { _ = os.RemoveAll(folder) })
	require.NoError(t, exec.Command("sh", "-ec", `mkdir "$0/bucket"; cp testdata/run.h5 "$0/bucket"; chmod -R a+rX "$0"`, folder).Run())
	servers := exec.Command("go", "run", "-C", checkout, "./scripts/bench/serve", folder)
	servers.Stderr = os.Stderr
	stdin, err := servers.StdinPipe()
	require.NoError(t, err)
	stdout, err := servers.StdoutPipe()
	require.NoError(t, err)
	require.NoError(t, servers.Start())
	t.Cleanup(func() {
		assert.NoError(t, stdin.Close())
		assert.NoError(t, servers.Wait())
	})
	require.NoError(t, json.NewDecoder(stdout).Decode(&facts))
	return facts
}

// The extension sees the environment as it was when it was loaded, so these run in a process of their own.
func TestS3AndSFTP(t *testing.T) {
	facts, home := serve(t), t.TempDir()
	key, err := os.ReadFile(filepath.Join(facts["keys"], "host_ed25519.pub"))
	require.NoError(t, err)
	hosts := filepath.Join(home, "hosts")
	require.NoError(t, os.WriteFile(hosts, fmt.Appendf(nil, "[%s %s", strings.Replace(facts["sftp"], ":", "]:", 1), key), 0o600))
	ask := func(query string) string {
		node := exec.Command("node", filepath.Join(checkout, "scripts/readers/duckdb.mjs"), "--csv", "LOAD '"+extension+"'", query)
		node.Env = []string{
			"HOME=" + home, "AWS_ENDPOINT_URL=http://" + facts["s3"], "AWS_REGION=" + facts["region"],
			"AWS_ACCESS_KEY_ID=" + facts["access"], "AWS_SECRET_ACCESS_KEY=" + facts["secret"],
		}
		output, _ := node.CombinedOutput() // a fault shows in the output
		return string(output)
	}
	for bucket, keys := range map[string]string{
		"s3://bucket": "",
		"sftp://" + facts["user"] + "@" + facts["sftp"] + "/~/bucket": fmt.Sprintf(", identity := '%s/identity', known_hosts := '%s'", facts["keys"], hosts),
	} {
		assert.Equal(t, "total,paths\n2000,3\n", ask(fmt.Sprintf(`SELECT sum(state) AS total, (SELECT count(*) FROM h5_tree('%[1]s/run.h5'%[2]s)) AS paths
			FROM h5_read('%[1]s/r*.h5', 'timestamp', h5_rse('state_run_starts', 'state_values')%[2]s)`, bucket, keys)))
		assert.Regexp(t, `h5read: .*absent\.h5: no such`, ask(fmt.Sprintf("FROM h5_read('%s/absent.h5', 'x'%s)", bucket, keys)))
	}
}
