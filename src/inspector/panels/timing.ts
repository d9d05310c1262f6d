// The panels of the timing models.
import type { RunControl } from '../../debug/control.js';
import { Sampler } from '../sampler.js';
import { cachesPanel } from './caches.js';
import { countsPanel } from './counts.js';
import { datapathPanel } from './datapath.js';
import type { Panel } from './panel.js';
import { pipelinePanel, unitsPanel } from './pipeline.js';

export function timingPanels(control: RunControl): Panel[] {
  const sampler = new Sampler(control);
  return [
    datapathPanel(control, sampler),
    pipelinePanel(control),
    unitsPanel(control),
    cachesPanel(control, sampler),
    countsPanel(control),
  ];
}
