// npm runs this when it installs the repository itself, as in `npm install git+https://…`, and it bundles the
// commands. pnpm runs it too, after each installation of the workspace, which needs no bundle.
if (!process.env.npm_config_user_agent?.startsWith('pnpm/')) {
  // npm hands its own flags on. Those that say what to install, and where, are not meant for the workspace.
  const flags = /^npm_config_(force|global|location|prefix|omit|include|production|save|install_links)$/i;
  for (const name of Object.keys(process.env)) if (flags.test(name)) delete process.env[name];
  await import('./set-up.js');
}
