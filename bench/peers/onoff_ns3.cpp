// The same sources in ns-3, on its lightest device and with no IP stack. A slot is a millisecond,
// and a unit of work one packet. Prints slots a second and packets a slot.
#include <ns3/core-module.h>
#include <ns3/on-off-helper.h>
#include <ns3/packet-socket-address.h>
#include <ns3/packet-socket-helper.h>
#include <ns3/queue.h>
#include <ns3/simple-net-device-helper.h>
#include <ns3/simple-net-device.h>

#include <chrono>
#include <cstdio>

int main() {
  constexpr double slots = 300'000;
  ns3::NodeContainer nodes;
  nodes.Create(2);
  ns3::SimpleNetDeviceHelper link;
  link.SetDeviceAttribute("DataRate", ns3::StringValue("5Mbps"));
  link.SetQueue("ns3::DropTailQueue<Packet>", "MaxSize", ns3::StringValue("100000p"));
  ns3::NetDeviceContainer const devices = link.Install(nodes);
  ns3::PacketSocketHelper().Install(nodes);
  ns3::PacketSocketAddress to;
  to.SetSingleDevice(devices.Get(0)->GetIfIndex());
  to.SetPhysicalAddress(devices.Get(1)->GetAddress());
  ns3::OnOffHelper source("ns3::PacketSocketFactory", to);
  source.SetConstantRate(ns3::DataRate("1Mbps"), 125);
  source.SetAttribute("OnTime",
                      ns3::StringValue("ns3::ParetoRandomVariable[Scale=0.001|Shape=1.47619]"));
  source.SetAttribute("OffTime", ns3::StringValue("ns3::ExponentialRandomVariable[Mean=0.01]"));
  for (int i = 0; i < 10; ++i) source.Install(nodes.Get(0));
  ns3::Simulator::Stop(ns3::Seconds(slots / 1000));
  auto const start = std::chrono::steady_clock::now();
  ns3::Simulator::Run();
  double const seconds =
      std::chrono::duration<double>(std::chrono::steady_clock::now() - start).count();
  std::printf("%g %g\n", slots / seconds,
              ns3::DynamicCast<ns3::SimpleNetDevice>(devices.Get(0))
                      ->GetQueue()
                      ->GetTotalReceivedPackets() /
                  slots);
}
